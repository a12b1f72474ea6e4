"""The facts behind one decision of a real trial, from which its reasons are worded.

An *arm* is a combination or the control, and a rule *closes* one to bar it from this decision. A
*state* is the trial's data as a decision sees them. The target's *scale* is toxicity, or else the
excess over the control's. A *backfill* cohort is an extra one, at a lower dose.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from poblrm.trial import Cohort, Setup, States, Stop


class Evidence(NamedTuple):
    """One decision, with the data and the figures that it was made from.

    Arms are named here by their combination numbers, and not by their indices.
    """

    setup: Setup
    cohorts: Sequence[Cohort]
    history: Sequence[States]
    """The trial's one state before each cohort, and after the last."""
    combination: int | None
    """What was chosen, if anything was."""
    stop: Stop | None
    estimates: Mapping[int, float]
    """Each arm's estimated toxicity, on the target's scale."""
    in_band: Mapping[int, float]
    """Each arm's probability of lying in the target band."""
    closed: Mapping[int, Sequence[str]]
    """The keys of the rules that close each arm, the most severe first."""
    tails: Mapping[str, Mapping[int, float]]
    """The probabilities of exceeding a toxicity that each rule asked for, by the rule's key and the
    combination. A rule that asked for none has an empty entry."""
    deferred: bool = False
    """The model would have stopped the trial, but must wait for more patients."""
    basis: str = ""
    """Such as " under the most probable ordering", to follow a figure in a rule's reason."""

    @property
    def state(self) -> States:
        """The trial's state after the last cohort."""
        return self.history[-1]

    @property
    def in_force(self) -> Collection[str]:
        """The keys of the design's rules."""
        return self.tails.keys()

    @property
    def open(self) -> list[int]:
        """The arms that no rule closes."""
        return [arm for arm, rules in self.closed.items() if not rules]

    @property
    def counted(self) -> list[Cohort]:
        """The cohorts that can be the last one: no backfill, and with an evaluable patient."""
        return [cohort for cohort in self.cohorts if cohort.patients and not cohort.backfill]

    @property
    def last(self) -> Cohort:
        """The last of the `counted` cohorts. There must be one."""
        return self.counted[-1]

    @property
    def begun(self) -> bool:
        """Whether anyone has been evaluated. Until then, the next cohort goes to the start."""
        return any(cohort.patients for cohort in self.cohorts)

    @property
    def is_final(self) -> bool:
        """Whether the planned size is reached, so that the choice is the final selection."""
        return bool(self.state.enrolled[0] >= self.setup.trial.sample_size)

    def counts(self, combination: int, after: int = -1) -> tuple[int, int]:
        """Return an arm's patients and DLTs after so many cohorts, by default after all."""
        state = self.history[after]
        arm = self.setup.arms.index(combination)
        return int(state.patients[0, arm]), int(state.dlts[0, arm])

    def distance(self, combination: int) -> float:
        """Return how far an arm's estimate is from the target."""
        return abs(self.estimates[combination] - self.setup.trial.target)
