"""The design's advice after the cohorts so far, as a value that can be shown as it is.

An *arm* is a combination or the control. Arms are named by their combination numbers: from 1, with
0 for the control. An arm is *open* unless a rule *closes* it. The target *band* is a range of
toxicity round the target. An *ordering* lists the combinations from least to most toxic. An outcome
is *pending* if it is not yet known.
"""

from dataclasses import dataclass, replace
from enum import StrEnum
from math import isnan
from typing import NamedTuple

from poblrm.conduct.pending.pending_outcomes import Pending
from poblrm.decision import Bands, Figures, Interval
from poblrm.grid import Ordering
from poblrm.methods import Band, PseudoPrior
from poblrm.trial import Stop


class Exclusion(NamedTuple):
    """Why one rule closes an arm."""

    rule: str
    """The rule's key in the project file."""
    label: str
    """Two or three words, for a cell of the grid."""
    reason: str
    """A sentence with the numbers."""
    for_toxicity: bool
    """Whether the rule acts on evidence of toxicity."""
    steers: bool = False
    """Whether the rule only says where to go next, and has nothing against this arm."""


class Part(StrEnum):
    """The one part that an arm plays in a recommendation."""

    RECOMMENDED = "Recommended"
    MEANWHILE = "Meanwhile"
    """What to give a cohort that cannot wait for the pending outcomes."""
    SELECTED = "Selected"
    EQUALLY_GOOD = "Equally good"
    """As good as the recommended one, for the next cohort."""
    REASONABLE = "Also reasonable"
    """At the end of the trial, it may as well be on target as the selected one."""
    OPEN = "Open"
    DISTANT = "Too far"
    """No rule closes it, but the method's own steps cannot reach it next."""
    NOT_NEXT = "Not next"
    """Nothing speaks against it, but a rule steers the trial elsewhere."""
    CLOSED = "Closed"


@dataclass(frozen=True)
class Arm:
    """One arm's counts, and the figures that the decision was made from."""

    combination: int
    patients: int
    dlts: int
    toxicity: Interval
    excess: Interval | None
    """Toxicity less the control's. None for the control, and in a trial without one."""
    p_overdose: float
    """The probability of exceeding the recommendation's `overdose_limit`."""
    bands: Bands
    """The probabilities of lying below, within and above the target band."""
    exclusions: tuple[Exclusion, ...]
    """Each rule's reason for closing it, the most severe first. Empty if it is open."""
    averaged: Figures
    """The figures averaged over the orderings. They differ from those above only if one ordering of
    several was selected."""

    @property
    def on_average(self) -> "Arm":
        """The arm with its averaged figures in place of those that decided."""
        return replace(self, **self.averaged._asdict())

    @property
    def admissible(self) -> bool:
        """Whether it is open."""
        return not self.exclusions

    @property
    def objections(self) -> tuple[Exclusion, ...]:
        """Its exclusions, apart from those by rules that only steer."""
        return tuple(exclusion for exclusion in self.exclusions if not exclusion.steers)

    @property
    def eliminated(self) -> bool:
        """Whether the outcomes so far eliminate it."""
        return any(exclusion.rule == "eliminate" for exclusion in self.exclusions)

    @property
    def estimated(self) -> bool:
        """Whether the method says anything of it. If not, its figures are NaN."""
        return not isnan(self.toxicity.estimate)

    def on_scale(self, *, excess: bool) -> Interval | None:
        """Return its `excess` over the control, or else its toxicity.

        Returns None if the arm has no estimate, and for the control's excess over itself.
        """
        if not self.estimated:
            return None
        return self.excess if excess else self.toxicity


@dataclass(frozen=True)
class Recommendation:
    """The choice, with its reasons and every figure behind it."""

    design: str
    """The name of the design."""
    combination: int | None
    """The arm for the next cohort or, after a stop, the one selected. None if nothing is.

    While the committee must wait, it is what is safe however the pending outcomes end, or None.
    """
    tied: tuple[int | None, ...]
    """Every equally good answer that the rules admit, the chosen one included."""
    stop: Stop | None
    """Why the trial ends, or None if it goes on."""
    headline: str
    """The advice in one sentence."""
    reasons: tuple[str, ...]
    """Why, in sentences with the numbers."""
    close_calls: tuple[str, ...]
    """Where the advice was nearly something else."""
    warnings: tuple[str, ...]
    """Where the data depart from the design, or the answer needs care."""
    arms: tuple[Arm, ...]
    """Every arm in order of its number, so that any control is first."""
    overdose_limit: float
    """What `Arm.p_overdose` is the probability of exceeding, on the target's scale."""
    band: Band
    """The target band of `Arm.bands`."""
    pseudo_prior: PseudoPrior | None
    """The two imaginary cohorts that stand for the POBLRM's prior. None under other methods."""
    ordering: int | None = None
    """The selected ordering, from 1. None for a design that selects none."""
    orderings: tuple[Ordering, ...] = ()
    tied_orderings: tuple[int, ...] = ()
    """The most probable ones, from 1, among which the selected one was drawn."""
    ordering_probabilities: tuple[float, ...] = ()
    by_ordering: tuple[int | None, ...] = ()
    """What each ordering would recommend."""
    advised: tuple[tuple[int, ...], ...] = ()
    """For each cohort so far, the combinations that this design allowed. That is none where it
    would have stopped before the cohort."""
    reasonable: tuple[int, ...] = ()
    """The arms that tie with the chosen one or, at the end, may as well be on target."""
    distant: tuple[int, ...] = ()
    """The arms that the method's own steps cannot reach next."""
    averaged: bool = False
    """Whether the arms' figures are averaged over the listed orderings.

    They are if the design decides on that average, and in a meeting that release 0.2 logged.
    """
    pooled: bool = False
    """The estimates pool the tried arms, and the other figures are each arm's own."""
    by_band: bool = False
    """The design chooses by each arm's chance of lying in the band, and not by its estimate."""
    shortfall: str = ""
    """A sentence on the usual safety rules that the design lacks, or "" if it has them all."""
    offer: str = ""
    """A sentence to follow the headline, if other combinations are as good for the next cohort."""
    pending: Pending | None = None
    """The outcomes not yet known, or None. The figures leave them out, but the advice does not."""

    @property
    def waits(self) -> bool:
        """Whether the committee must wait for pending outcomes."""
        return self.pending is not None and not self.pending.can_decide

    @property
    def deciding_probability(self) -> float | None:
        """The selected ordering's probability, if the figures are under one ordering of several."""
        if self.ordering is None or self.averaged or len(self.orderings) == 1:
            return None
        return self.ordering_probabilities[self.ordering - 1]

    def arm(self, combination: int) -> Arm:
        """Return the arm with this combination number."""
        return self.arms[combination - self.arms[0].combination]

    def part(self, combination: int) -> Part:
        """Return the part that an arm plays."""
        if combination == self.combination:
            if self.stop:
                return Part.SELECTED
            return Part.MEANWHILE if self.waits else Part.RECOMMENDED
        nothing_selected = self.stop and self.combination is None
        if nothing_selected or self.arm(combination).objections:
            return Part.CLOSED
        if self.arm(combination).exclusions:
            return Part.NOT_NEXT
        if combination in self.reasonable:
            return Part.REASONABLE if self.stop else Part.EQUALLY_GOOD
        return Part.DISTANT if combination in self.distant else Part.OPEN

    def status(self, combination: int) -> str:
        """Return an arm's part in words. A closed arm also names its most severe rule."""
        part = self.part(combination)
        exclusions = self.arm(combination).exclusions
        if part == Part.CLOSED and exclusions:
            return f"{part}: {exclusions[0].label.lower()}"
        return part

    @property
    def basis(self) -> str:
        """A sentence on where the figures come from, or nothing if that needs no saying."""
        if self.pooled:
            return "Estimates are pooled across doses. The other figures use a dose's own patients."
        probability = self.deciding_probability
        if probability is not None:
            return f"The figures assume ordering {self.ordering}, of probability {probability:.2f}."
        return "The figures are averaged over the orderings." if len(self.orderings) > 1 else ""
