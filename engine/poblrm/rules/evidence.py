"""The figures that one decision of a real trial was made from, by combination number."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from poblrm.trial import Cohort, Setup, States, Stop


class Evidence(NamedTuple):
    setup: Setup
    cohorts: Sequence[Cohort]
    history: Sequence[States]
    """The trial's one state before each cohort, and after the last."""
    combination: int | None
    stop: Stop | None
    estimates: Mapping[int, float]
    """Under the selected ordering, and on the target's scale."""
    closed: Mapping[int, Sequence[str]]
    """The keys of the rules that close each arm, the gravest first."""
    tails: Mapping[str, Mapping[int, float]]
    """By rule: the probabilities that it asked for."""
    deferred: bool = False
    """The model would have stopped the trial, but must wait for more patients."""
    basis: str = ""
    """Such as " under the most probable ordering", where the meeting sees other figures."""

    @property
    def state(self) -> States:
        return self.history[-1]

    @property
    def counted(self) -> list[Cohort]:
        """The cohorts that can be the last: no backfill, and with an evaluable patient."""
        return [cohort for cohort in self.cohorts if cohort.patients and not cohort.backfill]

    @property
    def last(self) -> Cohort:
        return self.counted[-1]

    @property
    def begun(self) -> bool:
        """Until then, the next cohort goes to the start."""
        return any(cohort.patients for cohort in self.cohorts)

    @property
    def flat(self) -> bool:
        return len(self.estimates) > 1 and len(set(self.estimates.values())) == 1

    def counts(self, combination: int, after: int = -1) -> tuple[int, int]:
        """Patients and DLTs, by default after the last cohort."""
        state, arm = self.history[after], self.setup.arms.index(combination)
        return int(state.patients[0, arm]), int(state.dlts[0, arm])

    def distance(self, combination: int) -> float:
        return abs(self.estimates[combination] - self.setup.trial.target)
