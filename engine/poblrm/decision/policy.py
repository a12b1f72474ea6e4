"""The one decision path. Simulation passes it thousands of trials, and conduct passes one.

The order is fixed: estimate, exclude, stop for toxicity, choose the admissible arm closest to the
target, stop for sample size. Arms are indices into `Project.arms`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats, Ints, Seeds
from poblrm.decision.kernels.states import NOBODY, Outcomes, States, advance
from poblrm.decision.kernels.ties import SCORE_TIE, draw_arms, draw_orderings
from poblrm.decision.kernels.verdicts import Verdicts, judge
from poblrm.decision.settings import memory_of, settings_of, tails_of
from poblrm.methods.design import Design
from poblrm.methods.model import Fit, Screening
from poblrm.methods.registry import build_model
from poblrm.project.project import Project
from poblrm.trial.stops import Stop

STOPS = (None, Stop.SAMPLE_SIZE, Stop.ENOUGH_AT_ARM, Stop.LOWEST_TOO_TOXIC, Stop.NONE_ADMISSIBLE)
"""What the codes in `Decisions.stops` stand for."""

_BLOCK = 8_192


class Decisions(NamedTuple):
    """By trial."""

    arms: Ints
    """The next arm or, after a stop, the selected one. `NOBODY` after a stop for toxicity."""
    stops: Ints
    orderings: Ints


class Policy:
    """A design, ready to decide. It may be shared between threads."""

    def __init__(self, project: Project, design: Design) -> None:
        self.project, self.design = project, design
        self.model = build_model(project, design)
        self.tails = tails_of(project, design.rules)
        self._memory = memory_of(project, design.rules)
        self._settings = settings_of(project, design.rules, self.model.positions)

    def start(self) -> States:
        """The one state of a trial without data."""
        counts = np.zeros((1, len(self.project.arms)), np.int64)
        held_at, enrolled = np.full(1, NOBODY, np.int64), np.zeros(1, np.int64)
        return States(counts, counts, counts > 0, held_at, enrolled, np.zeros(1, np.uint64))

    def advance(self, states: States, at: Ints, cohorts: Outcomes) -> tuple[States, Ints]:
        """Trial i is in state `at[i]`. Returns the same two things, one cohort later."""
        return advance(states, at, cohorts, self._memory)

    def fit(self, states: States) -> Fit:
        return self.model.fit(states.patients, states.dlts)

    def decide(
        self,
        states: States,
        fit: Fit,
        at: Ints,
        seeds: Seeds,
        *,
        fine: bool = False,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> Decisions:
        """Decide for each trial. `checkpoint` is called often, and may raise to cancel."""
        rows, orderings, cases = draw_orderings(fit.scores, states.digests, at, seeds)
        closest = np.empty((len(rows), len(self.project.arms)), np.bool_)
        lowest_too_toxic = np.empty(len(rows), np.bool_)
        for first in range(0, len(rows), _BLOCK):
            checkpoint()
            block = slice(first, first + _BLOCK)
            found = self.verdicts(states, fit, rows[block], orderings[block], fine=fine)
            closest[block], lowest_too_toxic[block] = found.closest, found.lowest_too_toxic
        arms = draw_arms(closest, cases, states.digests, at, seeds)
        stops = self._stops(states, at, arms, lowest_too_toxic[cases])
        return Decisions(arms, stops, orderings[cases])

    def verdicts(
        self, states: States, fit: Fit, rows: Ints, orderings: Ints, *, fine: bool
    ) -> Verdicts:
        """Judge `rows` of the states, each under its entry of `orderings`.

        Without `fine`, quick sums settle the clear cases, and only the close ones get the fine
        sums. The closest arms are the same either way.
        """
        estimates = fit.estimates(rows, orderings, fine=fine)
        tails = self._exceedance(fit, rows, orderings, fine=fine)
        screening = self.model.screening
        found = judge(states, rows, orderings, estimates, tails, self._settings, screening)
        if fine:
            return found

        def judge_again(close: Ints, left: Screening) -> None:
            cases = rows[close], orderings[close], estimates[close], tails[close]
            for whole, part in zip(found, judge(states, *cases, self._settings, left), strict=True):
                whole[close] = part

        # Fine tails cost the most, and fine estimates alone settle most doubts.
        if screening.estimate and len(close := np.flatnonzero(found.doubtful)):
            estimates[close] = fit.estimates(rows[close], orderings[close], fine=True)
            screening = screening._replace(estimate=0.0)
            judge_again(close, screening)
        if screening.tail and len(close := np.flatnonzero(found.doubtful)):
            tails[close] = self._exceedance(fit, rows[close], orderings[close], fine=True)
            judge_again(close, screening._replace(tail=0.0))
        return found

    def _exceedance(self, fit: Fit, rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        if not len(self.tails.arms):
            return np.empty((len(rows), 0))
        return np.ascontiguousarray(fit.exceedance(rows, orderings, self.tails, fine=fine))

    def _stops(self, states: States, at: Ints, arms: Ints, lowest_too_toxic: Flags) -> Ints:
        stops = np.zeros(len(at), np.int64)
        if enough := self.design.rules.stop_at_patients:
            full = (states.patients[at, arms] >= enough) & (states.enrolled[at] > 0)
            stops[full] = STOPS.index(Stop.ENOUGH_AT_ARM)
        stops[states.enrolled[at] >= self.project.trial.sample_size] = STOPS.index(Stop.SAMPLE_SIZE)
        stops[arms == NOBODY] = STOPS.index(Stop.NONE_ADMISSIBLE)
        stops[lowest_too_toxic] = STOPS.index(Stop.LOWEST_TOO_TOXIC)
        return stops


def top_orderings(fit: Fit) -> Flags:
    """By state: the orderings that tie for the best score."""
    return np.asarray(fit.scores >= fit.scores.max(axis=1, keepdims=True) - SCORE_TIE)
