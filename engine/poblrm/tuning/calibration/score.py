"""How well one point of a calibration did, and how two points are compared.

A *point* is one value for each parameter of the prior. Its score holds the number of simulated
trials that ended correctly in each scenario, from which the probability of correct selection (PCS)
follows. A *cap*, if there is one, limits the share of patients who are treated at an overdose.

A *race* is the search that drops points which are clearly behind. It sums each point's trials in
*blocks*, whose spread gives the standard error of the difference between two points.
"""

import math
from statistics import fmean
from typing import NamedTuple

from poblrm.project import Estimate

Point = tuple[float, ...]
"""The values of the parameters, in the order of `Search.parameters`."""

OVERDOSE_DECIMALS = 5
"""The share treated at an overdose is rounded, to keep the project file small."""


class Infeasible(NamedTuple):
    """The outcome of a point whose values make no valid design."""

    reason: str


class Rank(NamedTuple):
    """What points are ordered by. Ranks compare field by field, and the higher is better."""

    within_cap: bool
    """Whether the point keeps to the cap. With no cap, it does."""
    merit: float
    """Within the cap, the geometric mean PCS. Over it, minus the share treated at an overdose."""
    log_pcs: float
    """This tells apart points whose geometric mean is zero because one scenario's PCS is."""


class Score(NamedTuple):
    """The outcome of a feasible point's simulated trials."""

    trials: int
    """The number of simulated trials in each scenario."""
    correct: tuple[int, ...]
    """The number of trials that ended correctly, for each scenario."""
    overdose: Estimate = Estimate(0, 0)
    """The share of patients treated at an overdose. Measured only under a cap."""
    blocks: tuple[int, ...] = ()
    """Only in a race. By block of trials: the sum over its trials and the scenarios of
    (c - PCS) / PCS, where c is 1 for a correct trial and 0 otherwise."""

    @property
    def pcs(self) -> Estimate:
        """The geometric mean of PCS over the scenarios, with its standard error.

        With c_s correct trials of n in scenario s of S, the mean is G = exp(mean(log(c_s / n))).
        By the delta method, var(log(c_s / n)) = 1 / c_s - 1 / n, so that
        se(G) = G * sqrt(sum(1 / c_s - 1 / n)) / S. Both are 0 if any c_s is.
        """
        if not all(self.correct):
            return Estimate(0.0, 0.0)
        mean = math.exp(fmean([math.log(count / self.trials) for count in self.correct]))
        variance = sum(1 / count - 1 / self.trials for count in self.correct)
        return Estimate(mean, mean * math.sqrt(variance) / len(self.correct))

    @property
    def log_pcs(self) -> float:
        """The mean over scenarios of log((c + 1/2) / (n + 1)), for c correct trials of n.

        The half keeps it finite where a few trials have missed a small PCS.
        """
        return fmean([math.log((count + 0.5) / (self.trials + 1)) for count in self.correct])

    def interval(self, alpha: float) -> tuple[float, float]:
        """Return the normal 100 (1 - alpha)% interval of `pcs`, cut off at 0 and 1."""
        pcs = self.pcs
        return max(0.0, pcs.value - pcs.margin(alpha)), min(1.0, pcs.value + pcs.margin(alpha))

    def within(self, cap: float | None) -> bool:
        """Return whether the point keeps to the cap on overdosing. With no cap, it does."""
        return cap is None or self.overdose.value <= cap

    def rank(self, cap: float | None) -> Rank:
        """Return the point's rank. Any point within the cap ranks above any point over it."""
        if self.within(cap):
            return Rank(within_cap=True, merit=self.pcs.value, log_pcs=self.log_pcs)
        return Rank(within_cap=False, merit=-self.overdose.value, log_pcs=self.log_pcs)

    def lead(self, other: "Score") -> Estimate:
        """Return this point's `log_pcs` less the other's, with the paired standard error.

        Both must have met the same patients. The error is by batch means. If d_b is the difference
        between the two points' sums in block b of B, it is
        sqrt(sum(d_b ** 2) * B / (B - 1)) / (trials * scenarios).
        """
        blocks = len(self.blocks)
        spread = math.dist(self.blocks, other.blocks) * math.sqrt(blocks / (blocks - 1))
        # The blocks' sums are rounded, so no error is known to be less than one trial's worth.
        se = max(spread, 1) / (self.trials * len(self.correct))
        return Estimate(self.log_pcs - other.log_pcs, se)

    def plus(self, more: "Score") -> "Score":
        """Return the score over these trials and some more trials of the same point."""
        trials = self.trials + more.trials
        own_weight = self.trials / trials
        more_weight = more.trials / trials
        share = own_weight * self.overdose.value + more_weight * more.overdose.value
        se = math.hypot(own_weight * self.overdose.se, more_weight * more.overdose.se)
        return Score(
            trials=trials,
            correct=tuple(a + b for a, b in zip(self.correct, more.correct, strict=True)),
            overdose=Estimate(round(share, OVERDOSE_DECIMALS), round(se, OVERDOSE_DECIMALS)),
            blocks=tuple(a + b for a, b in zip(self.blocks, more.blocks, strict=True)),
        )


Outcome = Score | Infeasible


def feasible(outcomes: dict[Point, Outcome]) -> dict[Point, Score]:
    """Return the scores among the outcomes, leaving out the infeasible points."""
    return {point: outcome for point, outcome in outcomes.items() if isinstance(outcome, Score)}


def best_of(scores: dict[Point, Score], cap: float | None) -> Point:
    """Return the point with the highest rank. Of equal points, the first is taken."""
    return max(scores, key=lambda point: scores[point].rank(cap))
