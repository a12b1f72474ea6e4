"""What an arm's own DLTs and patients say, without any model.

An *arm* is a combination or the control, and a DLT is a dose-limiting toxicity. The warnings hold
the estimates and the advice against these tests:

    high           two DLTs or more, at a rate that reaches BOIN's default upper boundary
    clearly over   elimination's usual test: P(toxicity > target) > 0.95, under a uniform prior
    reached        two DLTs or more, at a rate that reaches the target
    conflict       the estimate is outside the exact 95% confidence interval of the counts

On the excess scale, "the target" here is the control's estimated toxicity plus the trial's target.
"""

from collections.abc import Sequence
from typing import Protocol

from poblrm.conduct.recommendation import Arm
from poblrm.grid import CONTROL
from poblrm.rules import FEWEST_PATIENTS, MANY_DLTS, Boundaries
from poblrm.trial import Trial

_CLEARLY = 0.95
"""The usual threshold of the rule that eliminates a combination, as in BOIN."""
_CONFLICT = 0.025
"""The probability in each tail of the exact 95% interval (Clopper and Pearson's)."""
_HIGHEST_TARGET = 0.99
"""The control's toxicity plus an excess could pass 1, and is cut to this."""
_ROUNDING = 1e-9
"""Keeps floating-point error from failing a count that is exactly at a rate."""


class Counted(Protocol):
    """An arm or a cohort."""

    @property
    def patients(self) -> int: ...

    @property
    def dlts(self) -> int: ...


class Yardstick:
    """Compares counts with the rate of DLTs that would be on target."""

    def __init__(self, trial: Trial, arms: Sequence[Arm]) -> None:
        self.target = trial.target
        self.words = f"the target of {100 * trial.target:.3g}%"
        """The target, for the middle of a sentence."""
        if trial.excess:
            on_control = arms[CONTROL].toxicity.estimate
            self.target = min(on_control + trial.target, _HIGHEST_TARGET)
            self.words = (
                f"the target of {100 * trial.target:.3g} points over the control's {on_control:.0%}"
            )

    def is_high(self, counts: Counted) -> bool:
        """Return whether the counts call for a step down."""
        return _has_rate(counts, Boundaries.usual(self.target).deescalate)

    def is_clearly_over(self, counts: Counted) -> bool:
        """Return whether the counts would eliminate a combination, at the usual threshold.

        That takes at least three patients.
        """
        from scipy.special import betaincc

        over = betaincc(1 + counts.dlts, 1 + counts.patients - counts.dlts, self.target)
        return bool(counts.patients >= FEWEST_PATIENTS and over > _CLEARLY)

    def is_reached(self, counts: Counted) -> bool:
        """Return whether the counts reach the target, by more than a single DLT."""
        return _has_rate(counts, self.target)


def _has_rate(counts: Counted, rate: float) -> bool:
    """Return whether there are two DLTs or more, at a rate of at least `rate`."""
    return counts.dlts >= max(MANY_DLTS, rate * counts.patients - _ROUNDING)


def conflicts(arm: Arm) -> bool:
    """Return whether the arm's estimate would seldom give counts as extreme as its own."""
    from scipy.special import bdtr, bdtrc

    if not arm.patients:
        return False
    estimate = arm.toxicity.estimate
    so_few = bdtr(arm.dlts, arm.patients, estimate)
    so_many = bdtrc(arm.dlts - 1, arm.patients, estimate)
    return bool(min(so_few, so_many) < _CONFLICT)


def counts_in_words(counts: Counted) -> str:
    """Return such words as "2 of 3 patients"."""
    noun = "patient" if counts.patients == 1 else "patients"
    return f"{counts.dlts} of {counts.patients} {noun}"
