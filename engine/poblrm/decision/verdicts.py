"""From a model's figures and the rules to the best arms. A case is a state under an ordering."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from poblrm.arrays import Flags, Floats, Ints, any_arm
from poblrm.methods import Fit, Model, Screening, Tails
from poblrm.rules import Rule
from poblrm.trial import Setup, States


class Verdicts(NamedTuple):
    """By case, and then by arm."""

    exclusions: NDArray[np.uint32]
    """Bit i is set where rule i closes the arm."""
    best: Flags
    """All false after a stop for toxicity."""
    doubtful: Flags
    """Errors as large as the screening's could change the answer."""
    halted: Flags
    """A rule stopped the trial, whatever was open."""


class Judge:
    def __init__(self, setup: Setup, rules: Sequence[Rule[Any]], model: Model) -> None:
        self._setup, self._rules, self._model = setup, rules, model
        asked = [(rule, each) for rule in rules for each in rule.questions()]
        self.asker = {
            rule: [at for at, (by, _) in enumerate(asked) if by is rule] for rule in rules
        }
        """By rule: the places of its questions among the tails."""
        self.questions = [each for _, each in asked]
        arms = np.array([setup.arms.index(each.combination) for each in self.questions], np.int64)
        self.tails = Tails(arms, np.array([q.limit for q in self.questions]), setup.trial.excess)
        self._thresholds = np.array([each.probability for each in self.questions])

    def verdicts(
        self, states: States, fit: Fit, rows: Ints, orderings: Ints, *, fine: bool
    ) -> Verdicts:
        """Judge `rows` of the states, each under its entry of `orderings`.

        Without `fine`, quick sums settle the clear cases, and only the close ones get the fine
        sums. The best arms are the same either way.
        """
        cases, screening = states.at(rows), Screening(0.0, 0.0) if fine else self._model.screening
        if chooser := self._model.chooser:
            figures = chooser.merits(cases)
        else:
            figures = fit.estimates(rows, orderings, fine=fine)
        tails = self.exceedance(fit, rows, orderings, fine=fine)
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
        if not self.questions:
            return np.empty((len(rows), 0))
        return fit.exceedance(rows, orderings, self.tails, fine=fine)

    def _screened(
        self, cases: States, orderings: Ints, figures: Floats, tails: Floats, errors: Screening
    ) -> Verdicts:
        """A tail near its threshold is in doubt if its two sides give different answers."""
        if not np.isfinite(figures.sum() + tails.sum()):
            raise ArithmeticError("an estimate is not a number")
        gaps = tails - self._thresholds
        found = self._judged(cases, orderings, figures, gaps > 0, errors.estimate)
        if len(near := np.flatnonzero((np.abs(gaps) < errors.tail).any(axis=1))):
            some = cases.at(near), orderings[near], figures[near]
            strict, lax = (
                self._judged(*some, gaps[near] > shift, errors.estimate)
                for shift in (-errors.tail, errors.tail)
            )
            differ = (strict.best != lax.best).any(axis=1) | (strict.halted != lax.halted)
            found.doubtful[near] |= differ | strict.doubtful | lax.doubtful
        return found

    def _judged(
        self, cases: States, orderings: Ints, figures: Floats, likely: Flags, error: float
    ) -> Verdicts:
        setup, exclusions = self._setup, np.zeros(figures.shape, np.uint32)
        stopped = halted = np.zeros(len(figures), np.bool_)
        for bit, rule in enumerate(self._rules):
            answers = likely[:, self.asker[rule]]
            if (closed := rule.closes(cases, answers)) is not None:
                exclusions |= closed * np.uint32(1 << bit)
            halted = halted | rule.halts(answers)
        is_open = exclusions == 0
        if self._rules:
            stopped = halted | ~any_arm(is_open[:, setup.first :])
        for bit, rule in enumerate(self._rules):
            if (closed := rule.narrows(cases, is_open)) is not None:
                exclusions |= closed * np.uint32(1 << bit)
                is_open &= ~closed
        is_open[np.flatnonzero(stopped)] = False
        found = Verdicts(exclusions, *self._best(figures, is_open, orderings, error), halted)
        # The first cohort goes to the start, whatever the prior says.
        fresh, start = np.flatnonzero(cases.enrolled == 0), setup.arms.index(setup.trial.start)
        fresh = fresh[~any_arm(cases.patients[fresh, setup.first :] > 0)]
        found.best[fresh] = halted[fresh] = found.doubtful[fresh] = False
        exclusions[fresh, start], found.best[fresh, start] = 0, True
        return found

    def _best(
        self, figures: Floats, is_open: Flags, orderings: Ints, error: float
    ) -> tuple[Flags, Flags]:
        from poblrm.decision.kernels.choice import closest_in_order, greatest

        if self._model.chooser:
            return greatest(figures, is_open, error)
        trial, positions = self._setup.trial, self._model.positions
        over = (figures - figures[:, :1] if trial.excess else figures) - trial.target
        if positions is None:
            return greatest(-np.abs(over), is_open, error)
        return closest_in_order(over, is_open, positions, orderings, error)
