"""What the model says after the cohorts so far, in a form that can be shown as it is."""

from dataclasses import dataclass
from enum import StrEnum
from math import isnan, nan
from typing import NamedTuple

from poblrm.conduct.pending.pending_outcomes import Pending
from poblrm.grid import Grid, Ordering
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


class Part(StrEnum):
    """An arm's one part in a decision."""

    RECOMMENDED = "Recommended"
    MEANWHILE = "Meanwhile"
    SELECTED = "Selected"
    REASONABLE = "Also reasonable"
    OPEN = "Open"
    DISTANT = "Too far"
    CLOSED = "Closed"


class Bands(NamedTuple):
    """The probabilities of lying below, within and above the target band."""

    under: float
    within: float
    over: float


class Figures(NamedTuple):
    toxicity: Interval
    excess: Interval | None
    """Toxicity less the control's. None for the control, and in a trial without one."""
    p_overdose: float
    bands: Bands


UNKNOWN = Figures(Interval(nan, nan, nan), None, nan, Bands(nan, nan, nan))
"""For an untried arm, under a method that says nothing of one."""


@dataclass(frozen=True)
class Arm:
    """Its figures are those that a meeting sees: averaged over any orderings."""

    combination: int
    patients: int
    dlts: int
    toxicity: Interval
    excess: Interval | None
    p_overdose: float
    bands: Bands
    exclusions: tuple[Exclusion, ...]
    deciding: Figures
    """Under the selected ordering. Without one, the same as the figures above."""

    @property
    def admissible(self) -> bool:
        return not self.exclusions

    @property
    def estimated(self) -> bool:
        """If not, its figures are NaN."""
        return not isnan(self.toxicity.estimate)

    def summary(self, grid: Grid) -> dict[str, object]:
        """Under the public names."""
        return {
            "combination": self.combination,
            "label": grid.label(self.combination),
            "patients": self.patients,
            "dlts": self.dlts,
            **self._public(**self.deciding.toxicity._asdict(), p_overdose=self.deciding.p_overdose),
            "admissible": self.admissible,
            **self._public(p_under=self.bands.under, p_target=self.bands.within),
        }

    @property
    def averaged(self) -> dict[str, float | None]:
        return self._public(**self.toxicity._asdict(), p_overdose=self.p_overdose)

    def _public(self, **figures: float) -> dict[str, float | None]:
        """JSON has no NaN."""
        return {key: value if self.estimated else None for key, value in figures.items()}


@dataclass(frozen=True)
class Recommendation:
    design: str
    combination: int | None
    """For the next cohort or, after a stop, the one selected. None after a stop for toxicity.

    While the committee must wait, it is what every ending allows, or None.
    """
    tied: tuple[int | None, ...]
    """Every equally good answer that the rules admit, the chosen one included."""
    stop: Stop | None
    headline: str
    """The decision in one sentence."""
    reasons: tuple[str, ...]
    """Why, in sentences with the numbers."""
    close_calls: tuple[str, ...]
    warnings: tuple[str, ...]
    """Where the data depart from the design, or the answer needs care."""
    arms: tuple[Arm, ...]
    """Control first."""
    overdose_limit: float
    """What `Arm.p_overdose` is the probability of exceeding, on the target's scale."""
    band: tuple[float, float]
    """The target band of `Arm.bands`, on the target's scale."""
    ordering: int | None
    """The selected ordering, from 1. None for a design that selects none."""
    orderings: tuple[Ordering, ...]
    tied_orderings: tuple[int, ...]
    ordering_probabilities: tuple[float, ...]
    by_ordering: tuple[int | None, ...]
    """What each ordering would recommend."""
    pseudo_prior: PseudoPrior | None
    advised: tuple[tuple[int, ...], ...] = ()
    """By cohort so far: the combinations that this design allows for it. Empty after a stop."""
    reasonable: tuple[int, ...] = ()
    """The arms that tie with the chosen one or, at the end, may as well be on target."""
    distant: tuple[int, ...] = ()
    """Those that no rule closes, but that the method's own steps cannot reach next."""
    averaged: bool = True
    """False only for advice from the log of a release that showed one ordering's figures."""
    pooled: bool = False
    """The estimates pool the tried arms, and the other figures are each arm's own."""
    shortfall: str = ""
    """What the design can do for want of the safe rules."""
    pending: Pending | None = None
    """The figures leave these patients out, and the advice allows for them."""

    @property
    def waits(self) -> bool:
        return self.pending is not None and not self.pending.can_decide

    @property
    def pending_summary(self) -> dict[str, object]:
        """Under the public names."""
        pending = self.pending
        return {
            "patients": pending.patients if pending else 0,
            "combinations": pending.combinations if pending else (self.combination,),
            "can_decide": not self.waits,
            "may_stop": pending.may_stop if pending else bool(self.stop and self.stop.for_toxicity),
            "complete": pending.complete if pending else True,
        }

    def arm(self, combination: int) -> Arm:
        return self.arms[combination - self.arms[0].combination]

    def part(self, combination: int) -> Part:
        if combination == self.combination:
            return (
                Part.SELECTED if self.stop else Part.MEANWHILE if self.waits else Part.RECOMMENDED
            )
        if (self.stop and self.combination is None) or not self.arm(combination).admissible:
            return Part.CLOSED
        if combination in self.reasonable:
            return Part.REASONABLE
        return Part.DISTANT if combination in self.distant else Part.OPEN
