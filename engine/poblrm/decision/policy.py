"""A design, ready to take a batch of trials from one decision to the next.

A simulation passes it thousands of trials, and a real trial is a batch of one. The order of a
decision is fixed:

1. Fit the model, and draw one of the most probable orderings.
2. Let the rules close arms, or stop the trial for toxicity.
3. Let the chooser find the best of the open arms, and draw one of those.
4. End the trial if a rule says so, or if it has reached its planned size.

An *arm* is a combination or the control, given here by its index in `Setup.arms`. A *state* is one
trial's data as a decision sees them, and trials with the same data share one. An *ordering* lists
the combinations from least to most toxic, and a *case* is a state under one ordering. A case's
*verdict* says which arms are closed, and which open ones are best. Quick figures are replaced by
*fine*, more accurate ones wherever their error could change a decision.

Kernels are imported when they are first used, since Numba takes longer to import than the window
takes to open.

The *chooser* is the design's way of ranking the open arms. The target *band* is a range of
toxicities round the target. A stop is *deferred* while a rule makes it wait for more patients.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Ints, Seeds
from poblrm.decision.exclusions import RuleBook
from poblrm.decision.judge import Judge, Verdicts
from poblrm.methods import Averaged, Design, Fit, Tails
from poblrm.project import Project
from poblrm.rules import InBand
from poblrm.trial import NOBODY, Cohort, Memory, Outcomes, States, Stop

STOPS = (None, *Stop)
"""What the codes in `Decisions.stops` stand for. Code 0 means that the trial goes on."""

SCORE_TIE = 1e-7
"""Orderings whose scores (log probabilities, up to a constant) are this close are equally probable.
The margin keeps rounding error from breaking a true tie."""


class Decisions(NamedTuple):
    """One decision for each trial of a batch."""

    arms: Ints
    """The next arm or, after a stop, the selected one. `NOBODY` if none is selected."""
    stops: Ints
    """Indices into `STOPS`."""
    orderings: Ints
    """The ordering that was drawn, from 0."""


class Policy:
    """One design in one project. It may be shared between threads.

    Attributes
    ----------
    own_model : Model
        The method's model.
    model : Model
        The model that decides: the same one, or its average over the orderings.
    band : (float, float)
        The target band.
    memory : Memory
        What the states remember of the history, for the rules and the chooser.
    """

    def __init__(self, project: Project, design: Design) -> None:
        self.project = project
        self.design = design
        self.setup = setup = project.setup(design)
        self.band = design.target_band(setup.trial)
        self.rules = design.rules.in_force(setup)
        self.rule_book = RuleBook(setup, self.rules)
        self.own_model = design.build(setup)
        self.model = Averaged(self.own_model) if design.averages else self.own_model
        self.chooser = design.chooser(setup)
        self.judge = Judge(setup, self.rule_book, self.model, self.chooser)
        memory = Memory(
            target=setup.trial.target,
            excess=setup.trial.excess,
            cohort_size=setup.trial.cohort_size,
            first_combination=setup.first,
            above=setup.above,
            eliminating_dlts=np.empty(0, np.int64),
        )
        for rule in self.rules:
            memory = rule.remembers(memory)
        self.memory = self.chooser.remembers(memory)

    def start(self) -> States:
        """Return the one state of a trial without data."""
        return States.initial(len(self.setup.arms))

    def advance(self, states: States, at: Ints, cohorts: Outcomes) -> tuple[States, Ints]:
        """Add a cohort to each trial, where trial i is in state `at[i]`.

        Returns the distinct states that the trials are then in, and each trial's index among them.
        """
        from poblrm.decision.kernels.states import advance

        return advance(states, at, cohorts, self.memory)

    def after(self, state: States, cohort: Cohort) -> States:
        """Return one trial's state after one more cohort. Pending patients are left out."""
        outcomes = Outcomes(
            arms=np.array([self.setup.arms.index(cohort.combination)], np.int64),
            patients=np.array([cohort.patients], np.int64),
            dlts=np.array([cohort.dlts], np.int64),
            control_patients=np.array([cohort.control_patients], np.int64),
            control_dlts=np.array([cohort.control_dlts], np.int64),
            backfill=cohort.backfill,
        )
        new_state, _ = self.advance(state, np.zeros(1, np.int64), outcomes)
        return new_state

    def replay(self, cohorts: Iterable[Cohort]) -> list[States]:
        """Return one trial's state before each of its cohorts, and after the last."""
        history = [self.start()]
        for cohort in cohorts:
            history.append(self.after(history[-1], cohort))
        return history

    def fit(self, states: States) -> Fit:
        """Return the deciding model's posterior in each state."""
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
        """Return the decision for each trial of a batch.

        Parameters
        ----------
        states : States
        fit : Fit
            The model's fit to those states.
        at, seeds : (trials,) arrays
            Each trial's state, and the seed from which its ties are drawn.
        fine : bool
            Use fine figures throughout. The decisions are the same, and take longer.
        checkpoint
            Called often. It may raise an exception to cancel the work.
        """
        from poblrm.decision.kernels.ties import draw_orderings

        rows, orderings, cases = draw_orderings(fit.scores, SCORE_TIE, states.digests, at, seeds)
        verdicts = self.verdicts(states, fit, rows, orderings, fine=fine, checkpoint=checkpoint)
        return self.conclude(states, fit, at, seeds, verdicts, cases, orderings[cases], fine=fine)

    def verdicts(
        self,
        states: States,
        fit: Fit,
        rows: Ints,
        orderings: Ints,
        *,
        fine: bool,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> Verdicts:
        """Judge each of the states' `rows` under its entry of `orderings`, a block at a time."""
        blocks = []
        for first in range(0, len(rows), self.model.cases_at_once):
            checkpoint()
            block = slice(first, first + self.model.cases_at_once)
            blocks.append(
                self.judge.verdicts(states, fit, rows[block], orderings[block], fine=fine)
            )
        if len(blocks) == 1:
            return blocks[0]
        return Verdicts._make(np.concatenate(fields) for fields in zip(*blocks, strict=True))

    def conclude(
        self,
        states: States,
        fit: Fit,
        at: Ints,
        seeds: Seeds,
        verdicts: Verdicts,
        cases: Ints,
        orderings: Ints,
        *,
        fine: bool,
    ) -> Decisions:
        """Draw each trial's arm from its verdict, and see whether the trial ends.

        `cases` gives each trial's row of `verdicts`, and `orderings` the ordering that it drew.
        The other parameters are those of `decide`.
        """
        from poblrm.decision.kernels.ties import draw_arms

        arms = draw_arms(verdicts.best, cases, states.digests, at, seeds)

        def in_band(trials: Ints, least: float) -> Flags:
            return self._in_band(fit, at[trials], orderings[trials], arms[trials], least, fine=fine)

        stops = self._ends(states, at, arms, in_band, verdicts.deferred[cases])
        # A stop for toxicity overrides any other end. It leaves no best arm, so the draw gave
        # `NOBODY` (-1). If a rule halted the trial outright, that is the reason given.
        stops[arms == NOBODY] = STOPS.index(Stop.NONE_ADMISSIBLE)
        stops[verdicts.halted[cases]] = STOPS.index(Stop.LOWEST_TOO_TOXIC)
        arms[stops == STOPS.index(Stop.NO_MTD)] = NOBODY
        return Decisions(arms, stops, orderings)

    def _ends(self, states: States, at: Ints, arms: Ints, in_band: InBand, deferred: Flags) -> Ints:
        """Return, by trial, the code of any end that is not for toxicity.

        The code is 0 where the trial goes on. A rule cannot end a trial whose stop for toxicity is
        `deferred`, or whose chosen arm may not be selected. At the planned size every trial ends.
        """
        stops = np.zeros(len(at), np.int64)
        for rule in self.rules:
            ended = rule.ends(states, at, arms, in_band)
            if ended is not None:
                stops[ended & ~deferred] = STOPS.index(rule.stop)
        if stops.any():
            for rule in self.rules:
                barred = rule.bars_selection(states, at, arms)
                if barred is not None:
                    stops[barred] = 0
        # A rule with `must_end` is one that has to declare a maximum tolerated dose (MTD). Under
        # it, a trial that reaches its planned size without one selects nothing. In other designs
        # the planned size replaces any other reason to end, apart from a declared MTD.
        full = states.enrolled[at] >= self.setup.trial.sample_size
        if any(rule.must_end for rule in self.rules):
            stops[full & (stops == 0)] = STOPS.index(Stop.NO_MTD)
        else:
            stops[full & (stops != STOPS.index(Stop.MTD_DECLARED))] = STOPS.index(Stop.SAMPLE_SIZE)
        return stops

    def _in_band(
        self, fit: Fit, rows: Ints, orderings: Ints, arms: Ints, least: float, *, fine: bool
    ) -> Flags:
        """Return, by case, whether its arm's chance of lying in the band is `least` or more."""
        likely_enough = np.empty(len(rows), np.bool_)
        for arm in np.unique(arms):
            own = np.flatnonzero(arms == arm)
            limits = Tails(np.full(2, arm), np.array(self.band), self.setup.trial.excess)
            tails = fit.exceedance(rows[own], orderings[own], limits, fine=fine)
            # The chance is the difference of two tails, so it can have twice the error of one.
            close = np.abs(tails[:, 0] - tails[:, 1] - least) < 2 * self.model.screening.tail
            if not fine and close.any():
                again = own[close]
                tails[close] = fit.exceedance(rows[again], orderings[again], limits, fine=True)
            likely_enough[own] = tails[:, 0] - tails[:, 1] >= least
        return likely_enough
