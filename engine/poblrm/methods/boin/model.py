"""BOIN's moves, its final selection, and the figures that are shown with them."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import betainc, betaincc

from poblrm.arrays import Flags, Floats, Ints
from poblrm.methods.boin.boundaries import Boundaries
from poblrm.methods.boin.kernels.isotonic import isotonic
from poblrm.methods.boin.kernels.moves import move_merits
from poblrm.methods.model import Model, Tails
from poblrm.rules import FEWEST_PATIENTS, Evidence
from poblrm.trial import NOBODY, Setup, States, TrialData
from poblrm.values import listed

_UP, _STAY, _DOWN = range(3)
# More than any score, which is a probability plus 0.0005 for each patient.
_TIER = 4.0


class Boin(Model):
    """It has no control, so arm i is combination i + 1."""

    estimates_untried = False

    def __init__(self, setup: Setup, boundaries: Boundaries) -> None:
        self.chooser, self._setup, self._boundaries = self, setup, boundaries
        self._below = setup.above
        steps = setup.grid.steps
        self._candidates = np.array([steps, np.zeros_like(steps), steps.T])
        self._tiers = _tiers(self._candidates, setup.grid.rises)
        self._levels = (np.array(setup.grid.cells) + 1).sum(axis=1)

    def fit(self, data: TrialData) -> "BoinFit":
        return BoinFit(data.patients, data.dlts, self._below)

    def merits(self, cases: States) -> Floats:
        final = cases.enrolled >= self._setup.trial.sample_size
        if final.all():
            return self._selection_merits(cases)
        rows = range(cases.patients.max() + 1)
        scores = np.concatenate([_scores(self._boundaries, patients) for patients in rows])
        merits = move_merits(cases.patients, cases.dlts, *self._moves(cases), self._tiers, scores)
        if final.any():
            merits[final] = self._selection_merits(cases.at(np.flatnonzero(final)))
        return merits

    def _moves(self, cases: States) -> tuple[Ints, Ints]:
        """By case: the current arm, and the way that its counts point."""
        here = np.where(cases.current == NOBODY, self._setup.trial.start - 1, cases.current)
        cells = np.arange(len(here)) * len(self._below) + here
        n, y = cases.patients.take(cells), cases.dlts.take(cells)
        up = (y <= self._boundaries.most_to_escalate(n)) & (n > 0)
        down = (y >= self._boundaries.fewest_to_deescalate(n)) | cases.eliminated.take(cells)
        return here, np.where(down, _DOWN, _STAY - up)

    def _selection_merits(self, cases: States) -> Floats:
        """Whole numbers, so that the lowest number settles a tie and no draw is made.

        The levels' term takes the highest of a pool below the target, and the lowest of one above.
        """
        fits = isotonic(cases.patients, cases.dlts, self._below)
        distances = np.abs(fits + (1e-5 * self._levels - self._setup.trial.target))
        arms = len(self._below)
        return np.asarray(-arms * np.rint(distances * 1e12) - np.arange(arms))

    def reasons(self, evidence: Evidence) -> Iterator[str]:
        assert evidence.combination is not None
        if evidence.state.enrolled[0] >= self._setup.trial.sample_size:
            return self._selection_reasons(evidence, evidence.combination)
        return self._move_reasons(evidence, evidence.combination)

    def _selection_reasons(self, evidence: Evidence, chosen: int) -> Iterator[str]:
        estimate, target = evidence.estimates[chosen], self._setup.trial.target
        yield (
            f"Its estimated toxicity, {estimate:.3f}, is the closest to the target of {target:g} "
            "among the open combinations that were tried."
        )
        rivals = (arm for arm, rules in evidence.closed.items() if not rules and arm != chosen)
        if same := [arm for arm in rivals if evidence.estimates[arm] == estimate]:
            side, end = ("below", "highest") if estimate < target else ("not below", "lowest")
            yield (
                f"It shares that estimate with {listed(map(self._setup.grid.label, same))}. The "
                f"estimate is {side} the target, so the {end} levels are taken, and then the "
                "lowest combination number."
            )

    def _move_reasons(self, evidence: Evidence, chosen: int) -> Iterator[str]:
        label, (low, high) = self._setup.grid.label, self._boundaries
        here, move = (int(each[0]) for each in self._moves(evidence.state))
        n, y = evidence.counts(here + 1)
        counts = f"{label(here + 1)} has had {y}/{n} DLTs"
        if evidence.state.eliminated[0, here]:
            yield f"{counts}. It is eliminated, so the trial steps down."
        elif n:
            verdict = (
                f"at or below the boundary of {low:.3f}, which calls for a step up",
                f"between the boundaries of {low:.3f} and {high:.3f}, which calls for no change",
                f"above the boundary of {high:.3f}, which calls for a step down",
            )[move]
            yield f"{counts}. That rate, {y / n:.3f}, is {verdict}."
        steps = (np.flatnonzero(self._candidates[move, here]) + 1).tolist()
        is_open = [arm for arm in steps if not evidence.closed[arm]]
        side = "below" if move == _DOWN else "above"
        if len(is_open) > 1:
            counted = ((arm, *evidence.counts(arm)) for arm in is_open)
            scores = (f"{label(c)} {_scores(self._boundaries, n)[y]:.3f}" for c, n, y in counted)
            yield (
                f"Each combination a step {side} is scored by its chance of lying between the "
                f"boundaries, and the highest is taken: {listed(scores, len(is_open))}."
            )
        elif is_open:
            yield f"It is the only {'open ' * (len(steps) > 1)}combination a step {side}."
        elif chosen != here + 1:
            yield "The rules allow neither that move nor staying, so the nearest open one is taken."
        elif move != _STAY:
            yield f"No {'open ' * bool(steps)}combination is {side} it, so the trial stays."


class BoinFit:
    """Each combination's tails are from Beta(1 + y, 1 + n - y), as elimination's are."""

    def __init__(self, patients: Ints, dlts: Ints, below: Flags) -> None:
        self._patients, self._dlts, self._below = patients, dlts, below
        self.scores = np.zeros((len(patients), 1))

    def estimates(self, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        return isotonic(self._patients[rows], self._dlts[rows], self._below)

    def exceedance(self, rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        n, y = (counts[np.ix_(rows, tails.arms)] for counts in (self._patients, self._dlts))
        found: Floats = betaincc(1 + y, 1 + n - y, tails.limits)
        return found * (n >= FEWEST_PATIENTS) if tails.for_rules else found


def _tiers(candidates: Flags, rises: Ints) -> Floats:
    """By move, current arm and arm: the candidates, then staying, then the least rise and fall.

    The last matter only when the rules close the rest, as after a departure from the design.
    """
    away = rises * (rises.max() + 1) + rises.T
    return np.asarray(_TIER * np.where(candidates, 1, -away))


@lru_cache(maxsize=4096)
def _scores(boundaries: Boundaries, n: int) -> Floats:
    """By DLTs: P(between the boundaries) under Beta(0.5 + y, 0.5 + n - y), plus 0.0005 n."""
    y = np.arange(n + 1)
    low, high = (betainc(0.5 + y, 0.5 + n - y, each) for each in boundaries)
    return np.asarray(high - low + 0.0005 * n)
