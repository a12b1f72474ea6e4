"""From a model's figures and the rules to the best arms. A case is a state under an ordering."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from poblrm.arrays import Flags, Floats, Ints, any_arm
from poblrm.methods import Aim, Fit, Model, Screening, SequentialFit, Tails
from poblrm.rules import Rule
from poblrm.trial import Setup, States

Bits = NDArray[np.uint32]

_TILT = 0.001
"""Where no arm has any chance of lying in the band, this lets the estimates decide."""


class Verdicts(NamedTuple):
    """By case, and then by arm."""

    exclusions: Bits
    """Bit i is set where rule i closes the arm."""
    best: Flags
    """All false after a stop for toxicity."""
    doubtful: Flags
    """Errors as large as the screening's could change the answer."""
    halted: Flags
    """A rule stopped the trial, whatever was open."""
    deferred: Flags
    """The model would have stopped the trial, and a rule made it wait."""


class Judge:
    def __init__(self, setup: Setup, rules: Sequence[Rule[Any]], model: Model, aim: Aim) -> None:
        self._setup, self._rules, self._model = setup, rules, model
        self._choose, self._band = aim
        asked = [(rule, each) for rule in rules for each in rule.questions()]
        self.asker = {
            rule: [at for at, (by, _) in enumerate(asked) if by is rule] for rule in rules
        }
        """By rule: the places of its questions among the tails."""
        self.questions = [each for _, each in asked]
        pairs = [(setup.arms.index(each.combination), each.limit) for each in self.questions]
        if aim.choose == "band":
            pairs += [(arm, limit) for limit in aim.band for arm in range(len(setup.arms))]
        arms, limits = np.array(pairs).reshape(-1, 2).T.copy()
        self.tails = Tails(arms.astype(np.int64), limits, setup.trial.excess, for_rules=True)
        """The rules' questions, then any that the choice needs."""
        # The first factor counts most.
        heights = np.lexsort(np.array(setup.grid.cells).T[::-1]).argsort()
        self._heights = np.concatenate((-np.ones(setup.first), heights))
        self._thresholds = np.array([each.probability for each in self.questions])

    def verdicts(
        self, states: States, fit: Fit, rows: Ints, orderings: Ints, *, fine: bool
    ) -> Verdicts:
        """Judge `rows` of the states, each under its entry of `orderings`.

        Without `fine`, quick sums settle the clear cases, and only the close ones get the fine
        sums. The best arms are the same either way.
        """
        cases, screening = states.at(rows), Screening(0.0, 0.0) if fine else self._model.screening
        tails = self.exceedance(fit, rows, orderings, fine=fine)
        if chooser := self._model.chooser:
            figures = chooser.merits(cases)
        elif not fine and self._choose == "closest" and isinstance(fit, SequentialFit):
            figures = fit.sequential_estimates(
                rows, *self._open(cases, orderings, tails, screening)
            )
            screening = screening._replace(estimate=0.0)
        else:
            figures = fit.estimates(rows, orderings, fine=fine)
        found = self._screened(cases, orderings, figures, tails, screening)

        def judge_again(close: Ints, left: Screening) -> None:
            again = self._screened(
                cases.at(close), orderings[close], figures[close], tails[close], left
            )
            for whole, part in zip(found, again, strict=True):
                whole[close] = part

        # Fine tails cost the most, and fine estimates alone settle most doubts.
        if screening.estimate and len(close := np.flatnonzero(found.doubtful)):
            figures[close] = fit.estimates(rows[close], orderings[close], fine=True)
            screening = screening._replace(estimate=0.0)
            judge_again(close, screening)
        if screening.tail and len(close := np.flatnonzero(found.doubtful)):
            tails[close] = self.exceedance(fit, rows[close], orderings[close], fine=True)
            judge_again(close, screening._replace(tail=0.0))
        return found

    def exceedance(self, fit: Fit, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        if not len(self.tails.arms):
            return np.empty((len(rows), 0))
        return fit.exceedance(rows, orderings, self.tails, fine=fine)

    def in_band(
        self, fit: Fit, rows: Ints, orderings: Ints, arms: Ints, least: float, *, fine: bool
    ) -> Flags:
        """By case: whether its arm is at least so likely to lie in the target band."""
        found = np.empty(len(rows), np.bool_)
        for arm in np.unique(arms):
            at = np.flatnonzero(arms == arm)
            tails = Tails(np.full(2, arm), np.array(self._band), self._setup.trial.excess)
            above = fit.exceedance(rows[at], orderings[at], tails, fine=fine)
            close = np.abs(above[:, 0] - above[:, 1] - least) < 2 * self._model.screening.tail
            if not fine and close.any():
                above[close] = fit.exceedance(
                    rows[at[close]], orderings[at[close]], tails, fine=True
                )
            found[at] = above[:, 0] - above[:, 1] >= least
        return found

    def _open(
        self, cases: States, orderings: Ints, tails: Floats, errors: Screening
    ) -> tuple[Flags, Flags]:
        """The arms that are open whatever the errors in the tails, and those that may be."""
        # On level figures, every open arm ties for best.
        level, gaps = np.zeros(cases.patients.shape), tails - self._thresholds
        found = [
            self._judged(cases, orderings, level, tails, gaps > shift, errors).best
            for shift in ((-errors.tail, errors.tail) if self.questions else (0.0,))
        ]
        return found[0] & found[-1], found[0] | found[-1]

    def _screened(
        self, cases: States, orderings: Ints, figures: Floats, tails: Floats, errors: Screening
    ) -> Verdicts:
        """A tail near its threshold is in doubt if its two sides give different answers."""
        if not np.isfinite(figures.sum() + tails.sum()):
            raise ArithmeticError("an estimate is not a number")
        gaps = tails[:, : len(self.questions)] - self._thresholds
        found = self._judged(cases, orderings, figures, tails, gaps > 0, errors)
        if len(near := np.flatnonzero(any_arm(np.abs(gaps) < errors.tail))):
            some = cases.at(near), orderings[near], figures[near], tails[near]
            strict, lax = (
                self._judged(*some, gaps[near] > shift, errors)
                for shift in (-errors.tail, errors.tail)
            )
            differ = any_arm(strict.best != lax.best) | (strict.halted != lax.halted)
            differ |= strict.deferred != lax.deferred
            found.doubtful[near] |= differ | strict.doubtful | lax.doubtful
        return found

    def _judged(
        self,
        cases: States,
        orderings: Ints,
        figures: Floats,
        tails: Floats,
        likely: Flags,
        errors: Screening,
    ) -> Verdicts:
        setup, exclusions = self._setup, np.zeros(figures.shape, np.uint32)
        stopped, halted, deferred = np.zeros((3, len(figures)), np.bool_)
        for bit, rule in enumerate(self._rules):
            answers = likely[:, self.asker[rule]]
            if (closed := rule.closes(cases, answers)) is not None:
                exclusions |= closed * np.uint32(1 << bit)
            halted |= rule.halts(answers)
        if self._rules:
            stopped = halted | ~any_arm(exclusions[:, setup.first :] == 0)
        if len(rows := np.flatnonzero(stopped)):
            waiting, exclusions[rows] = self._deferred(cases.at(rows), exclusions[rows])
            deferred[rows], halted[rows] = waiting, halted[rows] & ~waiting
            stopped[rows] = ~waiting | ~any_arm(exclusions[rows, setup.first :] == 0)
        is_open = exclusions == 0
        for bit, rule in enumerate(self._rules):
            if (closed := rule.narrows(cases, is_open)) is not None:
                exclusions |= closed * np.uint32(1 << bit)
                is_open &= ~closed
        is_open[np.flatnonzero(stopped)] = False
        best, doubtful = self._best(figures, tails, is_open, orderings, errors)
        # The first cohort goes to the start, whatever the prior says.
        fresh, start = np.flatnonzero(cases.enrolled == 0), setup.arms.index(setup.trial.start)
        fresh = fresh[~any_arm(cases.patients[fresh, setup.first :] > 0)]
        best[fresh] = halted[fresh] = deferred[fresh] = doubtful[fresh] = False
        exclusions[fresh, start], best[fresh, start] = 0, True
        return Verdicts(exclusions, best, doubtful, halted, deferred & ~stopped)

    def _deferred(self, cases: States, exclusions: Bits) -> tuple[Flags, Bits]:
        """Which of these stops must wait. There, only the lowest combinations can be open."""
        models = np.uint32(
            sum(1 << bit for bit, rule in enumerate(self._rules) if self.asker[rule])
        )
        for bit, rule in enumerate(self._rules):
            if (waiting := rule.defers(cases)) is not None:
                lowest = rule.lowest(cases)
                instead = np.where(lowest, exclusions & ~models, exclusions | np.uint32(1 << bit))
                usable = waiting & any_arm(instead == 0)
                exclusions[usable] = instead[usable]
                # Where no lowest combination is left, the data alone have stopped the trial.
                return usable | (
                    waiting & ~any_arm(exclusions[:, self._setup.first :] == 0)
                ), exclusions
        return np.zeros(len(exclusions), np.bool_), exclusions

    def _best(
        self, figures: Floats, tails: Floats, is_open: Flags, orderings: Ints, errors: Screening
    ) -> tuple[Flags, Flags]:
        from poblrm.decision.kernels.choice import closest_in_order, greatest

        if self._model.chooser:
            return greatest(figures, is_open, 0.0)
        if self._choose == "highest":
            return greatest(np.tile(self._heights, (len(figures), 1)), is_open, 0.0)
        trial, positions = self._setup.trial, self._model.positions
        figures = figures - figures[:, :1] if trial.excess else figures
        if self._choose == "band":
            lower, upper = np.hsplit(tails[:, len(self.questions) :], 2)
            merits = np.ascontiguousarray(lower - upper - _TILT * np.abs(figures - trial.target))
            return greatest(merits, is_open, errors.tail + _TILT * errors.estimate)
        if positions is None:
            return greatest(-np.abs(figures - trial.target), is_open, errors.estimate)
        return closest_in_order(
            figures, trial.target, is_open, positions, orderings, errors.estimate
        )
