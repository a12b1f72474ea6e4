"""How BOIN chooses the next combination, and the final one (Lin and Yin, 2017).

The current combination's rate of DLTs is compared with the two boundaries. That calls for a step
up, no change, or a step down. The *candidates* are the combinations one step that way, and the one
with the highest score is taken. With y DLTs in n patients, a score is

    P(escalation boundary < toxicity < de-escalation boundary) + 0.0005 n

under Beta(0.5 + y, 0.5 + n - y). With no open candidate, the trial stays. The final selection is
the combination whose isotonic estimate is closest to the target. These are the rules of the
simulator in the R package BOIN 2.7.2, which steps down only strictly above the upper boundary.

This file gives every arm a *merit*, whether it is open or not, and `Chooser.best` then takes the
open arm with the greatest. The design's rules close the eliminated arms and, for the final
selection, the untried ones. For the next cohort, a merit is the arm's score plus its *tier*: the
candidates have the highest tier, then comes staying, and then come all the rest.

BOIN has no control, so arm i is combination i + 1.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import betainc

from poblrm.arrays import Flags, Floats, Ints
from poblrm.methods.boin.kernels.isotonic import isotonic
from poblrm.methods.boin.kernels.moves import move_merits
from poblrm.methods.choosers import ChoiceFigures, Chooser
from poblrm.rules import Boundaries, Evidence
from poblrm.trial import NOBODY, Memory, Setup, States
from poblrm.values import listed

_UP, _STAY, _DOWN = range(3)
_TIER = 4.0
"""The gap between two tiers of merit. It is more than any score."""
_PER_PATIENT = 0.0005
"""The R package's slight preference for a candidate with more patients."""
_PER_LEVEL = 1e-5
"""What the R package adds to an estimate for each level, to part the arms that share one."""
_DISTINCT = 1e12
"""Distances from the target count as equal if they agree to twelve decimals."""


class BoinChooser(Chooser):
    """Gives each arm the merit of its tier, plus its score."""

    needs_estimates = False

    def __init__(self, setup: Setup, boundaries: Boundaries) -> None:
        super().__init__(setup)
        self._boundaries = boundaries
        self._above = setup.above
        """`[i, j]`: arm j is strictly above arm i."""
        steps_up = setup.grid.steps  # `[i, j]`: arm j is one step above arm i.
        self._candidates = np.array([steps_up, np.zeros_like(steps_up), steps_up.T])
        """By move, current arm and arm."""
        self._tiers = _tiers(self._candidates, setup.grid.rises)
        self._level_sums = (np.array(setup.grid.cells) + 1).sum(axis=1)

    def remembers(self, memory: Memory) -> Memory:
        """Make the states keep the current combination, from which every move is made."""
        return memory._replace(keeps_current=True)

    def merits(self, figures: ChoiceFigures) -> Floats:
        """Return the merits by case and arm: to select at the planned size, or else to move."""
        cases = figures.states
        final = cases.enrolled >= self.trial.sample_size
        if final.all():
            return self._selection_merits(cases)
        totals = range(cases.patients.max() + 1)
        scores = np.concatenate([_scores(self._boundaries, n) for n in totals])
        current, moves = self._moves(cases)
        merits = move_merits(cases.patients, cases.dlts, current, moves, self._tiers, scores)
        if final.any():
            merits[final] = self._selection_merits(cases.at(np.flatnonzero(final)))
        return merits

    def _moves(self, cases: States) -> tuple[Ints, Ints]:
        """Return, by case, the current arm and the move that its counts call for."""
        current = np.where(cases.current == NOBODY, self.trial.start - 1, cases.current)
        # Indices into the flattened (cases, arms) arrays, which are quicker than pairs.
        cells = np.arange(cases.size) * len(self._above) + current
        n = cases.patients.take(cells)
        y = cases.dlts.take(cells)
        # With no patients the counts call for neither move, since a step down needs a DLT.
        up = (y <= self._boundaries.most_to_escalate(n)) & (n > 0)
        down = (y >= self._boundaries.fewest_to_deescalate(n)) | cases.eliminated.take(cells)
        return current, np.where(down, _DOWN, np.where(up, _UP, _STAY))

    def _selection_merits(self, cases: States) -> Floats:
        """Return the merits for the final selection, by case and arm.

        Of combinations that share an estimate, the levels' term favours the highest if it is below
        the target, and the lowest if it is above. The merits are distinct whole numbers, so the
        lowest combination number settles any tie that is left, and no draw is made.
        """
        estimates = isotonic(cases.patients, cases.dlts, self._above)
        distances = np.abs(estimates + (_PER_LEVEL * self._level_sums - self.trial.target))
        arms = len(self._above)
        whole_distances = np.rint(distances * _DISTINCT)
        # Times the number of arms, the least difference in distance outweighs any in the index.
        return np.asarray(-arms * whole_distances - np.arange(arms))

    def reasons(self, evidence: Evidence) -> Iterator[str]:
        assert evidence.combination is not None
        if evidence.is_final:
            yield from self._selection_reasons(evidence, evidence.combination)
        else:
            arms, moves = self._moves(evidence.state)
            current, move = int(arms[0]) + 1, int(moves[0])
            yield from self._why_that_move(evidence, current, move)
            yield from self._why_that_candidate(evidence, current, move)

    def _selection_reasons(self, evidence: Evidence, chosen: int) -> Iterator[str]:
        estimate = evidence.estimates[chosen]
        target = self.trial.target
        yield (
            f"Its estimated toxicity, {estimate:.3f}, is the closest to the target of {target:g} "
            "among the open combinations that were tried."
        )
        same = [c for c in evidence.open if c != chosen and evidence.estimates[c] == estimate]
        if same:
            side, end = ("below", "highest") if estimate < target else ("not below", "lowest")
            yield (
                f"It shares that estimate with {listed(map(self.setup.grid.label, same))}. The "
                f"estimate is {side} the target, so the {end} levels are taken, and then the "
                "lowest combination number."
            )

    def _why_that_move(self, evidence: Evidence, current: int, move: int) -> Iterator[str]:
        low, high = self._boundaries
        n, y = evidence.counts(current)
        counts = f"{self.setup.grid.label(current)} has had {y}/{n} DLTs"
        if evidence.state.eliminated[0, current - 1]:
            waiting = any(cohort.pending for cohort in evidence.cohorts)
            so_far = " on the outcomes so far" if waiting else ""
            yield f"{counts}. It is eliminated{so_far}, so the trial steps down."
        elif n:
            verdicts = {
                _UP: f"at or below the boundary of {low:.3f}, which calls for a step up",
                _STAY: f"between the boundaries of {low:.3f} and {high:.3f}, which calls for no "
                "change",
                _DOWN: f"above the boundary of {high:.3f}, which calls for a step down",
            }
            yield f"{counts}. That rate, {y / n:.3f}, is {verdicts[move]}."

    def _why_that_candidate(self, evidence: Evidence, current: int, move: int) -> Iterator[str]:
        candidates = (np.flatnonzero(self._candidates[move, current - 1]) + 1).tolist()
        still_open = [candidate for candidate in candidates if not evidence.closed[candidate]]
        side = "below" if move == _DOWN else "above"
        if len(still_open) > 1:
            scores = [self._with_score(evidence, candidate) for candidate in still_open]
            yield (
                f"Each combination a step {side} is scored by its chance of lying between the "
                f"boundaries, plus {_PER_PATIENT:g} for each patient. The highest is taken: "
                f"{listed(scores, len(scores))}."
            )
        elif still_open:
            kind = "open combination" if len(candidates) > 1 else "combination"
            yield f"It is the only {kind} a step {side}."
        elif evidence.combination != current:
            yield "The rules allow neither that move nor staying, so the nearest open one is taken."
        elif move != _STAY:
            kind = "open combination" if candidates else "combination"
            yield f"No {kind} is {side} it, so the trial stays."

    def _with_score(self, evidence: Evidence, combination: int) -> str:
        n, y = evidence.counts(combination)
        return f"{self.setup.grid.label(combination)} {_scores(self._boundaries, n)[y]:.3f}"


def _tiers(candidates: Flags, rises: Ints) -> Floats:
    """Return each arm's tier of merit, by move, current arm and arm.

    The candidates come first, and then staying. The rest follow by the fewest levels raised, and
    then by the fewest lowered. They matter only when the rules close the others, as after a
    departure from the design. `rises[i, j]` is the number of levels raised from arm i to arm j.
    """
    falls = rises.T
    remoteness = rises * (rises.max() + 1) + falls
    return np.asarray(_TIER * np.where(candidates, 1, -remoteness))


@lru_cache(maxsize=4096)
def _scores(boundaries: Boundaries, n: int) -> Floats:
    """Return the score of a combination with n patients, for 0 to n DLTs."""
    y = np.arange(n + 1)
    below_low = betainc(0.5 + y, 0.5 + n - y, boundaries.escalate)
    below_high = betainc(0.5 + y, 0.5 + n - y, boundaries.deescalate)
    return np.asarray(below_high - below_low + _PER_PATIENT * n)
