"""The one decision path. Simulation passes it thousands of trials, and conduct passes one.

The order is fixed: estimate, exclude, stop for toxicity, choose among the admissible arms, stop for
sample size. Arms are indices into `Project.arms`. Kernels are imported when they are first used,
since Numba takes longer to import than the window takes to open.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Ints, Seeds
from poblrm.decision.judge import Judge
from poblrm.methods import Averaged, Design, Fit
from poblrm.project import Project
from poblrm.rules import InBand
from poblrm.trial import NOBODY, Memory, Outcomes, States, Stop

STOPS = (None, *Stop)
"""What the codes in `Decisions.stops` stand for."""

_SCORE_TIE = 1e-7


class Decisions(NamedTuple):
    """By trial."""

    arms: Ints
    """The next arm or, after a stop, the selected one. `NOBODY` if none is selected."""
    stops: Ints
    orderings: Ints


class Policy:
    """A design, ready to decide. It may be shared between threads."""

    def __init__(self, project: Project, design: Design) -> None:
        self.project, self.design = project, design
        self.setup = setup = project.setup(design)
        self.rules, self.aim = design.rules.in_force(setup), design.aim(setup.trial)
        self.built = design.build(setup)
        """The method's own model. `model` is the one that decides, which may be its average."""
        self.model = Averaged(self.built) if design.averages else self.built
        self.judge = Judge(setup, self.rules, self.model, self.aim)
        self.memory = Memory(
            target=setup.trial.target,
            excess=setup.trial.excess,
            first_combination=setup.first,
            above=setup.above,
            eliminating_dlts=np.empty(0, np.int64),
            keeps_current=self.model.chooser is not None,
        )
        for rule in self.rules:
            self.memory = rule.remembers(self.memory)

    def start(self) -> States:
        """The one state of a trial without data."""
        counts, zero = np.zeros((1, len(self.project.arms)), np.int64), np.zeros(1, np.int64)
        history = zero + NOBODY, zero + NOBODY, zero > 0, zero
        return States(counts, counts, counts > 0, *history, np.zeros(1, np.uint64))

    def advance(self, states: States, at: Ints, cohorts: Outcomes) -> tuple[States, Ints]:
        """Trial i is in state `at[i]`. Returns the same two things, one cohort later."""
        from poblrm.decision.kernels.states import advance

        return advance(states, at, cohorts, self.memory)

    def fit(self, states: States) -> Fit:
        return self.model.fit(states.data)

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
        from poblrm.decision.kernels.ties import draw_arms, draw_orderings

        rows, orderings, cases = draw_orderings(fit.scores, _SCORE_TIE, states.digests, at, seeds)
        best = np.empty((len(rows), len(self.project.arms)), np.bool_)
        halted, deferred = np.empty((2, len(rows)), np.bool_)
        for first in range(0, len(rows), self.model.cases_at_once):
            checkpoint()
            block = slice(first, first + self.model.cases_at_once)
            found = self.judge.verdicts(states, fit, rows[block], orderings[block], fine=fine)
            best[block], halted[block], deferred[block] = found.best, found.halted, found.deferred
        arms = draw_arms(best, cases, states.digests, at, seeds)

        def in_band(trials: Ints, least: float) -> Flags:
            chosen = at[trials], orderings[cases[trials]], arms[trials]
            return self.judge.in_band(fit, *chosen, least, fine=fine)

        stops = self._stops(states, at, arms, in_band, halted[cases], deferred[cases])
        arms[stops == STOPS.index(Stop.NO_MTD)] = NOBODY
        return Decisions(arms, stops, orderings[cases])

    def _stops(
        self, states: States, at: Ints, arms: Ints, in_band: InBand, halted: Flags, deferred: Flags
    ) -> Ints:
        stops = np.zeros(len(at), np.int64)
        for rule in self.rules:
            if (ended := rule.ends(states, at, arms, in_band)) is not None:
                stops[ended & ~deferred] = STOPS.index(rule.stop)
        full = states.enrolled[at] >= self.project.trial.sample_size
        full &= stops != STOPS.index(Stop.MTD_DECLARED)
        if any(rule.must_end for rule in self.rules):
            stops[full & (stops == 0)] = STOPS.index(Stop.NO_MTD)
        else:
            stops[full] = STOPS.index(Stop.SAMPLE_SIZE)
        stops[arms == NOBODY] = STOPS.index(Stop.NONE_ADMISSIBLE)
        stops[halted] = STOPS.index(Stop.LOWEST_TOO_TOXIC)
        return stops


def top_orderings(fit: Fit) -> Flags:
    """By state: the orderings that tie for the best score."""
    return np.asarray(fit.scores >= fit.scores.max(axis=1, keepdims=True) - _SCORE_TIE)
