"""What the model says after the cohorts so far, in a form that can be shown as it is."""

from dataclasses import dataclass
from typing import NamedTuple

from poblrm.grid import Grid
from poblrm.methods import PseudoPrior
from poblrm.trial import Stop


class Interval(NamedTuple):
    """An estimate with its 95% credible limits."""

    estimate: float
    lower: float
    upper: float


class Exclusion(NamedTuple):
    rule: str
    """The rule's key in the project file."""
    label: str
    """Two or three words, for a cell of the grid."""
    reason: str
    """A sentence with the numbers."""
    for_toxicity: bool


class Bands(NamedTuple):
    """The probabilities of lying below, within and above the target band."""

    under: float
    within: float
    over: float


class Plausible(NamedTuple):
    combination: int
    probability: float
    """Of lying within the target band, averaged over the orderings."""


@dataclass(frozen=True)
class Arm:
    combination: int
    patients: int
    dlts: int
    toxicity: Interval
    excess: Interval | None
    """Toxicity less the control's. None for the control, and in a trial without one."""
    p_overdose: float
    bands: Bands
    exclusions: tuple[Exclusion, ...]

    @property
    def admissible(self) -> bool:
        return not self.exclusions

    def summary(self, grid: Grid) -> dict[str, object]:
        """Under the public names."""
        counts = {"patients": self.patients, "dlts": self.dlts, **self.toxicity._asdict()}
        names = {"combination": self.combination, "label": grid.label(self.combination)}
        return names | counts | {"p_overdose": self.p_overdose, "admissible": self.admissible}


@dataclass(frozen=True)
class Recommendation:
    design: str
    combination: int | None
    """For the next cohort or, after a stop, the one selected. None after a stop for toxicity."""
    tied: tuple[int | None, ...]
    """Every equally good answer, the chosen one included."""
    stop: Stop | None
    headline: str
    """The decision in one sentence."""
    reasons: tuple[str, ...]
    """Why, in sentences with the numbers."""
    close_calls: tuple[str, ...]
    warnings: tuple[str, ...]
    """Where the data depart from the design."""
    arms: tuple[Arm, ...]
    """Control first."""
    overdose_limit: float
    """What `Arm.p_overdose` is the probability of exceeding, on the target's scale."""
    band: tuple[float, float]
    """The target band of `Arm.bands`, on the target's scale."""
    ordering: int | None
    """The selected ordering, from 1. None for a model without orderings."""
    tied_orderings: tuple[int, ...]
    ordering_probabilities: tuple[float, ...]
    by_ordering: tuple[int | None, ...]
    """What each ordering would recommend."""
    pseudo_prior: PseudoPrior | None
    advised: tuple[tuple[int, ...], ...] = ()
    """By cohort so far: the combinations that this design allows for it. Empty after a stop."""
    plausible: tuple[Plausible, ...] = ()
    """Once an arm is selected: that arm, then the others that are plausibly at target."""

    def arm(self, combination: int) -> Arm:
        return self.arms[combination - self.arms[0].combination]
