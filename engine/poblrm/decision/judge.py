"""From a model's fit to the best arms, with no more precision than the decision needs.

A *case* is one trial's data (its *state*) under one ordering of the doses by toxicity. Its
*verdict* says which arms (dose combinations or the control) the rules close, which of the open ones
the design's *chooser* finds best, and whether the trial stops. A *tail* is a probability that an
arm's toxicity is above a limit. The rules and the chooser ask for them as *questions*.

A verdict is first reached from the fit's *quick* figures, for whose errors the model states bounds.
The accurate, *fine* figures are computed only where errors that large could change it. So it is the
verdict that fine figures would give, as long as those bounds hold. The bounds are not proved:
docs/validation.md says how often the two differ.
"""

from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats, Ints, any_arm
from poblrm.decision.exclusions import RuleBits, RuleBook
from poblrm.methods import (
    EXACT,
    ChoiceFigures,
    Chooser,
    Fit,
    Model,
    Screening,
    SequentialFit,
    Tails,
)
from poblrm.trial import Setup, States


class Verdicts(NamedTuple):
    """What the rules and the chooser make of each case."""

    closed_by: RuleBits
    """By case and arm: a word whose bit i is set if rule i closes the arm."""
    best: Flags
    """By case and arm: those that tie for best. None does after a stop for toxicity."""
    halted: Flags
    """By case: a rule stopped the trial, whatever was open."""
    deferred: Flags
    """By case: the model would have stopped the trial, and a rule made it wait."""
    doubtful: Flags
    """By case: the errors in the figures could change the best arms or the stop."""
    near_threshold: Flags
    """By case: a tail is within its error of a rule's threshold, so `closed_by` may be wrong.

    That can be so without the case being doubtful, if the arm concerned was not going to win.
    """

    def replace_rows(self, rows: Ints | slice, other: "Verdicts") -> None:
        """Overwrite these cases with the verdicts in `other`."""
        for own, new in zip(self, other, strict=True):
            own[rows] = new


class _Cases(NamedTuple):
    """A batch of cases, with the model's figures for each."""

    states: States
    fit: Fit
    rows: Ints
    """Each case's row in the fit."""
    orderings: Ints
    estimates: Floats
    tails: Floats
    """The answers to the rules' questions, and then to the chooser's."""

    def at(self, places: Ints) -> "_Cases":
        """Return the cases at these places in the batch."""
        return _Cases(
            states=self.states.at(places),
            fit=self.fit,
            rows=self.rows[places],
            orderings=self.orderings[places],
            estimates=self.estimates[places],
            tails=self.tails[places],
        )


class Judge:
    """Reaches the verdicts of one design. It may be shared between threads."""

    def __init__(self, setup: Setup, rule_book: RuleBook, model: Model, chooser: Chooser) -> None:
        self._rule_book = rule_book
        self._model = model
        self._chooser = chooser
        arms = [setup.arms.index(question.combination) for question in rule_book.questions]
        limits = [question.limit for question in rule_book.questions]
        for limit in chooser.limits:
            for arm in range(len(setup.arms)):
                arms.append(arm)
                limits.append(limit)
        self.tails = Tails(
            np.array(arms, np.int64), np.array(limits), setup.trial.excess, for_rules=True
        )
        """The rules' questions and then the chooser's, so that a fit answers all in one pass."""

    def verdicts(
        self, states: States, fit: Fit, rows: Ints, orderings: Ints, *, fine: bool
    ) -> Verdicts:
        """Judge each of the states' `rows` under its entry of `orderings`.

        With `fine`, every figure is a fine one. Raises `ArithmeticError` if a figure is NaN or
        infinite.
        """
        errors = EXACT if fine else self._model.screening
        own_states = states.view(rows)
        tails = self.exceedance(fit, rows, orderings, fine=fine)
        # `errors` holds how far the estimates and the tails may be from the fine ones. The
        # estimates' error is set to 0 where it cannot matter: they are not used, or the fit has
        # sampled until it was clear which of the open arms is closest to the target.
        if not self._chooser.needs_estimates:
            estimates = np.empty((len(rows), 0))
            errors = errors._replace(estimate=0.0)
        elif not fine and self._chooser.picks_closest and isinstance(fit, SequentialFit):
            sure, possible = self._candidates(own_states, tails, errors)
            estimates = fit.sequential_estimates(rows, sure, possible)
            errors = errors._replace(estimate=0.0)
        else:
            estimates = fit.estimates(rows, orderings, fine=fine)
        cases = _Cases(own_states, fit, rows, orderings, estimates, tails)
        verdicts = self._screen(cases, errors)

        # Fine tails cost the most, and fine estimates alone settle most doubts.
        if errors.estimate and verdicts.doubtful.any():
            close = np.flatnonzero(verdicts.doubtful)
            estimates[close] = fit.estimates(rows[close], orderings[close], fine=True)
            errors = errors._replace(estimate=0.0)
            verdicts.replace_rows(close, self._screen(cases.at(close), errors))
        if errors.tail and verdicts.doubtful.any():
            close = np.flatnonzero(verdicts.doubtful)
            tails[close] = self.exceedance(fit, rows[close], orderings[close], fine=True)
            verdicts.replace_rows(close, self._screen(cases.at(close), EXACT))
        return verdicts

    def exceedance(self, fit: Fit, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        """Return the fit's answers to `self.tails`, by case and question."""
        if not len(self.tails.arms):
            return np.empty((len(rows), 0))
        return fit.exceedance(rows, orderings, self.tails, fine=fine)

    def _margins(self, tails: Floats) -> Floats:
        """Return how far each of the rules' tails is above its threshold."""
        thresholds = self._rule_book.thresholds
        margins: Floats = tails[:, : len(thresholds)] - thresholds
        return margins

    def _candidates(self, states: States, tails: Floats, errors: Screening) -> tuple[Flags, Flags]:
        """Return the arms that are open whatever the errors in the tails, and those that may be.

        Both are by case and arm. The strict reading takes every tail that is within its error of
        the threshold as above it, and the lax reading takes every such tail as below.
        """
        margins = self._margins(tails)
        strict = self._rule_book.apply(states, margins > -errors.tail).candidates
        if not self._rule_book.questions:
            return strict, strict
        lax = self._rule_book.apply(states, margins > errors.tail).candidates
        return strict & lax, strict | lax

    def _screen(self, cases: _Cases, errors: Screening) -> Verdicts:
        """Judge the cases, and mark those that the errors leave in doubt.

        A case with a tail near its threshold is judged twice more, with all such tails taken as
        above their thresholds and then as below. It is in doubt if the two verdicts differ.
        """
        # One NaN or infinite figure makes the sum so too.
        if not np.isfinite(cases.estimates.sum() + cases.tails.sum()):
            raise ArithmeticError("an estimate is not a number")
        margins = self._margins(cases.tails)
        verdicts = self._judge(cases, margins > 0, errors)
        near = np.flatnonzero(any_arm(np.abs(margins) < errors.tail))
        if len(near):
            near_cases = cases.at(near)
            strict = self._judge(near_cases, margins[near] > -errors.tail, errors)
            lax = self._judge(near_cases, margins[near] > errors.tail, errors)
            differ = any_arm(strict.best != lax.best)
            differ |= (strict.halted != lax.halted) | (strict.deferred != lax.deferred)
            verdicts.doubtful[near] |= differ | strict.doubtful | lax.doubtful
            verdicts.near_threshold[near] = True
        return verdicts

    def _judge(self, cases: _Cases, answers: Flags, errors: Screening) -> Verdicts:
        """Apply the rules, given these answers to their questions, and then the chooser."""
        exclusions = self._rule_book.apply(cases.states, answers)
        figures = ChoiceFigures(
            states=cases.states,
            fit=cases.fit,
            rows=cases.rows,
            orderings=cases.orderings,
            positions=self._model.positions,
            estimates=cases.estimates,
            tails=cases.tails[:, len(self._rule_book.questions) :],
            errors=errors,
        )
        best, doubtful = self._chooser.best(figures, exclusions.candidates)
        return Verdicts(
            closed_by=exclusions.closed_by,
            best=best,
            halted=exclusions.halted,
            deferred=exclusions.deferred,
            doubtful=doubtful,
            near_threshold=np.zeros(len(best), np.bool_),
        )
