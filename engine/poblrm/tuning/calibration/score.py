"""How well a point did, and how two points are compared."""

import math
from statistics import fmean
from typing import NamedTuple

from poblrm.project import Estimate

Point = tuple[float, ...]


class Infeasible(NamedTuple):
    reason: str


class Score(NamedTuple):
    trials: int
    correct: tuple[int, ...]
    """By scenario."""
    overdose: Estimate = Estimate(0, 0)
    """The share of patients treated at an overdose. Measured only under a cap."""
    blocks: tuple[int, ...] = ()
    """By block of trials: the sum of (correct - PCS) / PCS over its trials and the scenarios."""

    @property
    def pcs(self) -> Estimate:
        """The geometric mean, with its error by the delta method on the logs."""
        if not all(self.correct):
            return Estimate(0.0, 0.0)
        mean = math.exp(fmean([math.log(count / self.trials) for count in self.correct]))
        variance = sum(1 / count - 1 / self.trials for count in self.correct)
        return Estimate(mean, mean * math.sqrt(variance) / len(self.correct))

    def interval(self, alpha: float) -> tuple[float, float]:
        pcs = self.pcs
        return max(0.0, pcs.value - pcs.margin(alpha)), min(1.0, pcs.value + pcs.margin(alpha))

    def within(self, cap: float | None) -> bool:
        return cap is None or self.overdose.value <= cap

    def rank(self, cap: float | None) -> tuple[bool, float, float]:
        """Higher is better. Over the cap, coming closer to it counts first.

        The last part tells apart points whose mean is zero because one scenario's PCS is.
        """
        within = self.within(cap)
        return within, self.pcs.value if within else -self.overdose.value, self.log_pcs

    @property
    def log_pcs(self) -> float:
        """With half a trial added to each count, since a few trials can miss a small PCS."""
        return fmean([math.log((count + 0.5) / (self.trials + 1)) for count in self.correct])

    def lead(self, other: "Score") -> Estimate:
        """In `log_pcs`, with the paired error. Both must have met the same patients."""
        count = len(self.blocks)
        spread = math.dist(self.blocks, other.blocks) * math.sqrt(count / (count - 1))
        # The blocks' sums are rounded, so no error is known to be less than one trial's worth.
        se = max(spread, 1) / (self.trials * len(self.correct))
        return Estimate(self.log_pcs - other.log_pcs, se)

    def plus(self, more: "Score") -> "Score":
        """The score over both sets of trials."""
        trials = self.trials + more.trials
        mine, theirs = self.trials / trials, more.trials / trials
        overdose = Estimate(
            round(mine * self.overdose.value + theirs * more.overdose.value, 5),
            round(math.hypot(mine * self.overdose.se, theirs * more.overdose.se), 5),
        )
        correct = tuple(map(sum, zip(self.correct, more.correct, strict=True)))
        blocks = tuple(map(sum, zip(self.blocks, more.blocks, strict=True)))
        return Score(trials, correct, overdose, blocks)


Outcome = Score | Infeasible
