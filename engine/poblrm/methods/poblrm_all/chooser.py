"""How the POBLRM over all orderings chooses among the candidates that the rules leave.

The POBLRM is the partial ordering Bayesian logistic regression model. The target *band* is a range
of toxicities round the target. A combination's merit is its posterior probability of lying in the
target band. For the next cohort, every candidate whose merit is at least `as_good` times the best
is equally good, and the seeded draw names one. Always taking the very best would send every trial
up the same side of the grid, and some places of the target would then never be found.

The final selection is the candidate with the greatest merit. If none has a chance of `LEAST_CHANCE`
(5%) of lying in the band, it is the one whose estimate is closest to the target.

A *case* is one trial's data, and is *contested* if it has several candidates. The model's *quick*
sums are approximate, and its *fine* ones are accurate. In `Evidence`, which is one decision of a
real trial, `open` lists the candidates, `in_band` has their merits, and `combination` is the
choice.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.methods.choosers import (
    LEAST_CHANCE,
    Band,
    ChoiceFigures,
    Chooser,
    none_has_a_chance,
)
from poblrm.methods.model import Fit, Tails
from poblrm.rules import Evidence
from poblrm.trial import Setup
from poblrm.values import listed

_ROUNDING = 1e-9
"""Figures that differ by no more than this are equal, but for floating-point error."""


class AsGoodInBand(Chooser):
    """Chooses among the candidates that are nearly as likely as any to lie in the band.

    The decision table usually leaves just one candidate. So this asks the model for figures itself,
    and only about the cases that have several.
    """

    needs_estimates = False
    goes_by_band = True

    def __init__(self, setup: Setup, band: Band, as_good: float) -> None:
        super().__init__(setup)
        self._band = band
        self._as_good = as_good
        arms = np.arange(len(setup.arms))
        self._band_tails = Tails(np.tile(arms, 2), np.repeat(band, len(arms)))

    def best(self, figures: ChoiceFigures, is_open: Flags) -> tuple[Flags, Flags]:
        """Return the equally good arms. No case is left in doubt, as close ones get fine sums."""
        is_best = is_open.copy()
        contested = np.flatnonzero(np.count_nonzero(is_open, axis=1) > 1)
        if len(contested):
            is_final = figures.states.enrolled[contested] >= self.trial.sample_size
            rows = figures.rows[contested]
            is_best[contested] = self._settle(
                figures.fit, rows, is_open[contested], is_final, figures.errors.tail
            )
        return is_best, np.zeros(len(is_open), np.bool_)

    def _settle(self, fit: Fit, rows: Ints, is_open: Flags, is_final: Flags, error: float) -> Flags:
        """Return the best arms of some contested cases, as a (cases, arms) array.

        `is_final` says which cases have reached the planned size. `error` is how far a quick
        probability may be out. If it is 0, the fine sums are used. Otherwise the quick ones are,
        and the cases that are too close to call are settled again with the fine ones.
        """
        questions = self._band_tails._replace(wanted=is_open)
        tails = fit.exceedance(rows, np.zeros_like(rows), questions, fine=not error)
        above_lower, above_upper = np.hsplit(tails, 2)
        merits = np.where(is_open, np.maximum(above_lower - above_upper, 0), -1.0)
        greatest = merits.max(axis=1)
        bound = np.where(is_final, greatest, self._as_good * greatest)[:, None]
        is_best: Flags = merits >= bound - _ROUNDING
        no_chance = is_final & (greatest < LEAST_CHANCE + error)
        if not error:
            is_best[no_chance] = self._closest(fit, rows[no_chance], is_open[no_chance])
            return is_best

        # In the worst case the errors of the probabilities in a comparison could add up to several
        # times `error`. Their errors are usually far below it, so one `error` is allowed here.
        near_bound = np.abs(merits - bound) < error
        near_bound[np.arange(len(rows)), merits.argmax(axis=1)] = False
        close = np.flatnonzero(near_bound.any(axis=1) | no_chance)
        if len(close):
            is_best[close] = self._settle(fit, rows[close], is_open[close], is_final[close], 0.0)
        return is_best

    def _closest(self, fit: Fit, rows: Ints, is_open: Flags) -> Flags:
        """Return the open arms whose estimates are closest to the target."""
        estimates = fit.estimates(rows, np.zeros_like(rows), fine=True)
        distances: Floats = np.where(is_open, np.abs(estimates - self.trial.target), np.inf)
        return np.asarray(distances <= distances.min(axis=1, keepdims=True) + _ROUNDING)

    def is_exact_tie(self, evidence: Evidence, tied: Sequence[int | None]) -> bool:
        """Return whether the `tied` arms have the same merit, and are not just nearly as good."""
        chances = [evidence.in_band[arm] for arm in tied if arm is not None]
        return evidence.is_final or max(chances) - min(chances) <= _ROUNDING

    def reasons(self, evidence: Evidence) -> Iterator[str]:
        """Yield the sentences that say why `evidence.combination` was chosen."""
        assert evidence.combination is not None
        chances = evidence.in_band
        candidates = sorted(evidence.open, key=lambda arm: -chances[arm])
        on_target = f"on target ({self._band[0]:.1%} to {self._band[1]:.1%})"
        if len(candidates) == 1:
            yield f"Its chance of being {on_target} is {chances[evidence.combination]:.1%}."
            return
        if evidence.is_final and chances[candidates[0]] < LEAST_CHANCE:
            yield none_has_a_chance(evidence, self._band)
            return
        if evidence.is_final:
            yield (
                f"Of the combinations that may be selected, it is the likeliest to be {on_target}, "
                f"with a chance of {chances[evidence.combination]:.1%}."
            )
            return
        each = [f"{chances[arm]:.1%} for {self.setup.grid.label(arm)}" for arm in candidates]
        yield f"The chance of being {on_target} is {listed(each, 4)}."
        if chances[candidates[1]] >= self._as_good * chances[candidates[0]] - _ROUNDING:
            yield (
                f"Any with at least {self._as_good:g} times the best chance is equally good. "
                "A random draw says which is named first."
            )
        elif chances[candidates[0]] < LEAST_CHANCE:
            yield "All of those chances are small, and the first is the greatest."
        else:
            yield "The first is clearly the likeliest."
