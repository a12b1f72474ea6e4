"""The one assessment of a real trial's state: the choice, its ties, what is closed, and any stop.

A recommendation, the pathways, the endings of pending outcomes and the replay of a trial's history
all read it from here, so they cannot disagree. It takes the same steps as `Policy.decide`, with the
project's seed. It also judges the orderings that tied and were not drawn, to find every tie.

An *arm* is a combination or the control, and is named here by its combination number, not its
index. A *state* is one trial's data as a decision sees them. An *ordering* lists the combinations
from least to most toxic, and a *case* is a state under one ordering. A case's *verdict* says which
arms the rules close, and which open ones are best. *Quick* figures are approximate, and are
replaced by *fine* ones wherever their error could change the answer.

*Leading* orderings are those that tie for the most probable. A rule that only *steers* says where
to go next, and has nothing against the arms that it closes. The target *band* is a range round the
target, and a *tail* is the probability that a toxicity exceeds some limit.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats, marked_cells
from poblrm.decision.exclusions import RuleBits
from poblrm.decision.figures import Bands, Figures, figures_of
from poblrm.decision.judge import Judge
from poblrm.decision.policy import SCORE_TIE, STOPS, Policy
from poblrm.decision.remembering import RememberingFit
from poblrm.methods import Averaged, AveragedFit, Fit, Tails, ordering_probabilities
from poblrm.trial import NOBODY, States, Stop

_STATES_AT_ONCE = 128
"""The states in one block of `answers_in_blocks`. It affects speed and memory, and no answer."""
_FIRST = np.array([0])
"""The index of the first state, or of the first ordering, as an array."""


class Answer(NamedTuple):
    """What a design says in one state."""

    combination: int | None
    """The arm for the next cohort or, after a stop, the one selected. None if nothing is."""
    stop: Stop | None
    tied: frozenset[int | None]
    """Every answer that another draw could have given, and this one."""
    closed: frozenset[int]
    """The arms that the rules close, apart from those rules that only steer.

    After an end with nothing selected, that is all of the arms.
    """


class OrderingViews(NamedTuple):
    """What each of a design's orderings makes of one state."""

    probabilities: tuple[float, ...]
    answers: tuple[int | None, ...]
    """What would be chosen if that ordering were selected."""
    estimates: Floats
    """The quick estimates of toxicity, as an (orderings, arms) array."""
    leaders: list[int]
    """The orderings that tie for the most probable, from 0."""


def stop_first(answer: int | None) -> int:
    """Sort answers by combination number, after None."""
    return -1 if answer is None else answer


class Assessment:
    """A design's assessment of each state of a batch. Costly parts are computed on request.

    Attributes
    ----------
    combinations, stops, orderings : lists
        By state: the choice, any stop, and the ordering that was drawn.
    """

    def __init__(self, policy: Policy, states: States, *, fine: bool = False) -> None:
        """With `fine`, every figure is as exact as a meeting needs. The answers are the same."""
        from poblrm.decision.kernels.ties import draw_orderings

        self.policy = policy
        self.states = states
        self._own_fit = policy.own_model.fit(states.data)
        if fine:
            self._own_fit = RememberingFit(self._own_fit)
        self.fit: Fit = self._own_fit
        if policy.design.averages:
            self.fit = AveragedFit(policy.own_model, self._own_fit)

        # A case is a state under one of its leading orderings. Each state draws one of its cases.
        leading = _leaders(self.fit)
        self._rows, orderings = marked_cells(leading)
        self._verdicts = policy.verdicts(states, self.fit, self._rows, orderings, fine=fine)
        at = np.arange(states.size)
        seeds = np.full(states.size, policy.project.seed, np.uint64)
        _, self._drawn, _ = draw_orderings(self.fit.scores, SCORE_TIE, states.digests, at, seeds)
        self._drawn_cases = np.flatnonzero(orderings == self._drawn[self._rows])
        decisions = policy.conclude(
            states, self.fit, at, seeds, self._verdicts, self._drawn_cases, self._drawn, fine=fine
        )
        arms = policy.setup.arms
        self.combinations = [None if arm == NOBODY else arms[arm] for arm in decisions.arms]
        self.stops: list[Stop | None] = [STOPS[code] for code in decisions.stops]
        self.orderings: list[int] = self._drawn.tolist()

    @cached_property
    def answers(self) -> list[Answer]:
        """The whole answer in each state."""
        closed = (self._closed_by & ~self.policy.rule_book.steering) != 0
        closed[[combination is None for combination in self.combinations]] = True
        return list(map(Answer, self.combinations, self.stops, self.ties, self._named(closed)))

    @cached_property
    def ties(self) -> list[frozenset[int | None]]:
        """By state: every equally good answer, the chosen one included. None is a stop."""
        # The cases are sorted by state, and `reduceat` joins each state's cases by "or". So an arm
        # is best if it is under any leading ordering, and the trial may stop if one has no best.
        first_cases = np.searchsorted(self._rows, np.arange(self.states.size))
        best = np.logical_or.reduceat(self._verdicts.best, first_cases)
        may_stop = np.logical_or.reduceat(~self._verdicts.best.any(axis=1), first_cases)
        # There are more cases than states only if some state has several leading orderings.
        if len(self._rows) > self.states.size:
            # Another ordering's answer is not equally good if the rules close it under this one.
            best &= self._closed_by == 0
        ties: list[frozenset[int | None]] = []
        for row, arms in enumerate(self._named(best)):
            if self.stops[row] == Stop.NO_MTD:
                ties.append(frozenset([None]))
            else:
                ties.append(arms | {None} if may_stop[row] else arms)
        return ties

    @cached_property
    def _closed_by(self) -> RuleBits:
        """By state and arm: the rules that close it, under the ordering that was drawn."""
        closed_by = self._verdicts.closed_by[self._drawn_cases]
        # Quick figures are sure of the best arms, but not of every arm that is closed.
        unsure = np.flatnonzero(self._verdicts.near_threshold[self._drawn_cases])
        if len(unsure):
            drawn = self._drawn[unsure]
            again = self.policy.verdicts(self.states, self.fit, unsure, drawn, fine=True)
            closed_by[unsure] = again.closed_by
        return closed_by

    def _named(self, flags: Flags) -> list[frozenset[int]]:
        """Return, for each row, the combination numbers of the arms that are true in it.

        Rows that are alike share one set.
        """
        arms = self.policy.setup.arms
        sets: dict[bytes, frozenset[int]] = {}
        for row in flags:
            if row.tobytes() not in sets:
                sets[row.tobytes()] = frozenset(arms[index] for index in np.flatnonzero(row))
        return [sets[row.tobytes()] for row in flags]

    # The rest is about the first state, which is a meeting's only one.

    @property
    def deferred(self) -> bool:
        """Whether the model would have stopped the trial, but must wait for more patients."""
        return bool(self._verdicts.deferred[self._drawn_cases[0]])

    @property
    def selects_ordering(self) -> bool:
        """Whether one ordering of several decides."""
        return bool(self.fit.scores.shape[1] > 1)

    @property
    def overdose_limit(self) -> float:
        """The toxicity that `Figures.p_overdose` is the probability of exceeding."""
        overdose = self.policy.design.rules.overdose
        return overdose.limit if overdose else self.policy.setup.trial.target

    def closing_rules(self) -> dict[int, list[str]]:
        """Return the keys of the rules that close each arm, the most severe first."""
        keys = map(self.policy.rule_book.keys_in, self._closed_by[0].tolist())
        return dict(zip(self.policy.setup.arms, keys, strict=True))

    def rule_tails(self) -> dict[str, dict[int, float]]:
        """Return the tail probabilities that each rule asked for, by its key and combination."""
        book = self.policy.rule_book
        tails = self.policy.judge.exceedance(self.fit, _FIRST, self._drawn[:1], fine=True)[0]
        by_rule = {}
        for rule, asked in zip(book.rules, book.asked_by, strict=True):
            combinations = [question.combination for question in book.questions[asked]]
            by_rule[rule.key] = dict(zip(combinations, tails[asked].tolist(), strict=True))
        return by_rule

    def estimate_and_bands(self, combination: int) -> tuple[float, Bands]:
        """Return one arm's estimate and its chances of the target band, but no costly interval."""
        setup = self.policy.setup
        arm = setup.arms.index(combination)
        estimate = self.fit.estimates(_FIRST, self._drawn[:1], fine=True)[0, arm]
        limits = Tails(np.full(2, arm), np.array(self.policy.band), setup.trial.excess)
        tails = self.fit.exceedance(_FIRST, self._drawn[:1], limits, fine=True)
        above_lower, above_upper = tails[0]
        return estimate, Bands.between(above_lower, above_upper)

    @cached_property
    def figures(self) -> list[Figures]:
        """Each arm's figures, as the decision was made from them."""
        return self._figures(self.fit, self.orderings[0])

    @cached_property
    def averaged_figures(self) -> list[Figures]:
        """Each arm's figures averaged over the orderings, or `figures` if none was selected."""
        if not self.selects_ordering:
            return self.figures
        return self._figures(self._averaged_fit, 0)

    @cached_property
    def answers_on_average(self) -> list[int | None]:
        """The best answers if the average over the orderings decided. None is a stop for toxicity.

        It is only for a design that selects one ordering of several.
        """
        policy = self.policy
        judge = Judge(policy.setup, policy.rule_book, Averaged(policy.own_model), policy.chooser)
        best = judge.verdicts(self.states, self._averaged_fit, _FIRST, _FIRST, fine=False).best[0]
        return [policy.setup.arms[index] for index in np.flatnonzero(best)] or [None]

    @cached_property
    def _averaged_fit(self) -> Fit:
        """The fit averaged over the orderings, which acts as a fit with one ordering."""
        return AveragedFit(self.policy.own_model, self._own_fit)

    def _figures(self, fit: Fit, ordering: int) -> list[Figures]:
        policy = self.policy
        return figures_of(policy.setup, fit, ordering, self.overdose_limit, policy.band)

    @cached_property
    def by_ordering(self) -> OrderingViews | None:
        """What each ordering would choose, or None if the design lists no orderings."""
        policy = self.policy
        if not policy.design.has_orderings:
            return None
        fit = self._own_fit
        every = np.arange(fit.scores.shape[1])
        rows = np.zeros_like(every)
        judge = Judge(policy.setup, policy.rule_book, policy.own_model, policy.chooser)
        best = judge.verdicts(self.states, fit, rows, every, fine=False).best
        answers = [policy.setup.arms[int(arms.argmax())] if arms.any() else None for arms in best]
        if not policy.design.averages:
            answers[self.orderings[0]] = self.combinations[0]
        return OrderingViews(
            probabilities=tuple(ordering_probabilities(fit.scores)[0].tolist()),
            answers=tuple(answers),
            estimates=fit.estimates(rows, every, fine=False),
            leaders=np.flatnonzero(_leaders(fit)[0]).tolist(),
        )


def answers_in_blocks(policy: Policy, states: States) -> Iterator[list[Answer]]:
    """Yield the answer in each of many states, a block at a time, so that a caller can cancel."""
    size = 1 if policy.own_model.slow else _STATES_AT_ONCE
    for first in range(0, states.size, size):
        block = states.at(np.arange(first, min(first + size, states.size)))
        yield Assessment(policy, block).answers


def _leaders(fit: Fit) -> Flags:
    """Return, by state and ordering, whether the ordering ties for the best score."""
    return np.asarray(fit.scores >= fit.scores.max(axis=1, keepdims=True) - SCORE_TIE)
