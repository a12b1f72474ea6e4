"""Sums over simulated trials, and the operating characteristics that follow from them.

A trial's outcome is the arm that it selects, or a stop for toxicity. Each trial has `TRIAL_CREDIT`
of credit. A design gives it all to one outcome, and the benchmark may share it between arms. So
every sum is of whole numbers, and does not depend on how the trials were split into batches.

An *arm* is a dose combination or the control. An overdose is a combination whose true toxicity is
above the target. The *benchmark* is an ideal design that sees each patient's outcome on every arm.
The PCS is the share of the credit that goes to correct outcomes, and an MTD is a declared maximum
tolerated dose.

A *factor* is a drug or a schedule. A cohort is *toxic* if its rate of DLTs reached the target.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats, Ints
from poblrm.decision import STOPS
from poblrm.methods import Design
from poblrm.project import Project, ScenarioResult, Treatment
from poblrm.simulation.trials import Endings
from poblrm.trial import Answer, Stop

TRIAL_CREDIT = 2**18
"""The credit of one trial. It is small enough for sums of its square to fit 63 bits."""


class Tally(NamedTuple):
    """Sums over one design's trials. For the benchmark, all but the first two have no columns."""

    outcomes: Ints
    """(scenarios, arms + 1): the credit given to each arm, and last to stopping for toxicity."""
    overdose_squares: Ints
    """(scenarios,): the sum of the square of each trial's credit to overdoses."""
    stops: Ints
    """(scenarios, len(STOPS)): the trials that ended for each reason."""
    patients: Ints
    """(scenarios, arms): the patients who were treated on each arm."""
    dlts: Ints
    """(scenarios, arms): those of them who had a DLT."""
    exposure: Ints
    """(scenarios, 3): over trials with o of n patients at an overdose, sums of o^2, o n and n^2."""
    raised: Ints
    """(scenarios,): the trials that ever raised a factor straight after a toxic cohort."""

    def plus(self, other: "Tally") -> "Tally":
        """Return the tally of both sets of trials."""
        return Tally._make(mine + theirs for mine, theirs in zip(self, other, strict=True))


class Scored(NamedTuple):
    """A batch of one design's trials, judged against the truth."""

    tally: Tally
    credit: Ints
    """(scenarios, trials): the credit that each trial gave to correct outcomes."""


class Scorer:
    """Judges the trials of one design against the project's scenarios. None is the benchmark."""

    def __init__(self, project: Project, design: Design | None) -> None:
        can_stop = design is not None and design.rules.can_stop_for_toxicity
        scenarios = project.scenarios
        self._project = project
        self._treats_patients = design is not None
        # An answer has the arms that it is correct to select, and whether it is correct to stop.
        # Unless set by hand, the arms are those closest to the target. Stopping is correct if every
        # combination is clearly too toxic, and the design is able to stop.
        self._answers = [scenario.answer(project.trial, can_stop) for scenario in scenarios]
        self._is_correct: Flags = np.array([self._correct_outcomes(a) for a in self._answers])
        """(scenarios, arms + 1): whether selecting each arm, and last stopping, is correct."""
        self._is_overdose: Flags = np.array([s.overdoses(project.trial) for s in scenarios])
        """(scenarios, arms): whether each arm is an overdose."""

    def trials(self, endings: Endings) -> Scored:
        """Score a design's trials. They come scenario by scenario, with as many in each."""
        scenarios, outcomes = self._is_correct.shape
        arms = outcomes - 1
        # Selecting nothing is coded -1, which the remainder turns into the last outcome.
        outcome = endings.selected.reshape(scenarios, -1) % outcomes
        stops = endings.stops.reshape(scenarios, -1)
        patients = endings.patients.reshape(scenarios, -1, arms)
        dlts = endings.dlts.reshape(scenarios, -1, arms)

        # A trial with no MTD selects nothing, and yet has not stopped for toxicity.
        has_outcome = stops != STOPS.index(Stop.NO_MTD)
        trials_by_outcome = _counts(outcome, outcomes)
        trials_by_outcome[:, -1] -= (~has_outcome).sum(axis=1)
        selected_overdose = (trials_by_outcome[:, :-1] * self._is_overdose).sum(axis=1)

        # The sums are over scenario (s), trial (t) or arm (a). On short rows einsum beats `sum`.
        overdosed = np.einsum("sta,sa->st", patients, self._is_overdose.astype(np.int64))
        treated = np.einsum("sta->st", patients)
        products = (overdosed * overdosed, overdosed * treated, treated * treated)
        tally = Tally(
            outcomes=trials_by_outcome * TRIAL_CREDIT,
            overdose_squares=selected_overdose * TRIAL_CREDIT**2,
            stops=_counts(stops, len(STOPS)),
            patients=np.einsum("sta->sa", patients),
            dlts=np.einsum("sta->sa", dlts),
            exposure=np.stack([product.sum(axis=1) for product in products], axis=1),
            raised=endings.raised.reshape(scenarios, -1).sum(axis=1),
        )
        ended_correctly = np.take_along_axis(self._is_correct, outcome, axis=1) & has_outcome
        return Scored(tally, ended_correctly * TRIAL_CREDIT)

    def shares(self, by_scenario: Sequence[Floats]) -> Scored:
        """Score the benchmark's trials, from a (trials, arms) array of shares for each scenario."""
        # Rounding the running total, and not each share, keeps a trial's credit exact.
        cumulative = np.rint(np.cumsum(by_scenario, axis=2) * TRIAL_CREDIT).astype(np.int64)
        credit = np.diff(cumulative, axis=2, prepend=0)
        to_overdoses = (credit * self._is_overdose[:, None]).sum(axis=2)
        to_correct_arms = (credit * self._is_correct[:, None, :-1]).sum(axis=2)
        no_columns = np.zeros((len(credit), 0), np.int64)
        tally = Tally(
            # The benchmark never stops, so the last outcome is a column of zeros.
            outcomes=np.pad(credit.sum(axis=1), ((0, 0), (0, 1))),
            overdose_squares=(to_overdoses**2).sum(axis=1),
            stops=no_columns,
            patients=no_columns,
            dlts=no_columns,
            exposure=no_columns,
            raised=no_columns,
        )
        return Scored(tally, to_correct_arms)

    def results(self, tally: Tally, squares: Ints, trials: int) -> tuple[ScenarioResult, ...]:
        """Return each scenario's operating characteristics, from a tally of so many trials in each.

        `squares` has, by scenario, the sum of each trial's squared credit for a correct outcome.
        """
        all_credit = trials * TRIAL_CREDIT
        results = []
        for row, scenario in enumerate(self._project.scenarios):
            credit = tally.outcomes[row]
            to_correct = credit[self._is_correct[row]].sum()
            to_overdoses = credit[:-1][self._is_overdose[row]].sum()
            shares = (credit / all_credit).tolist()
            overdose_error = standard_error(to_overdoses, tally.overdose_squares[row], trials)
            result = ScenarioResult(
                name=scenario.name,
                truth=tuple(scenario.truth.tolist()),
                correct=self._answers[row].arms,
                stop_is_correct=self._answers[row].stop,
                selection=tuple(shares[:-1]),
                stopped=shares[-1],
                pcs=int(to_correct) / all_credit,
                pcs_se=standard_error(to_correct, squares[row], trials),
                selects_overdose=int(to_overdoses) / all_credit,
                selects_overdose_se=overdose_error,
                treatment=self._treatment(tally, row, trials) if self._treats_patients else None,
            )
            results.append(result)
        return tuple(results)

    def _treatment(self, tally: Tally, row: int, trials: int) -> Treatment:
        """Return what happened to the patients in one scenario.

        With o of a trial's n patients at an overdose, the share treated at one is the ratio
        r = sum(o) / sum(n). By the delta method, its error is sqrt(sum((o - r n)^2)) / sum(n).
        """
        treated = int(tally.patients[row].sum())
        overdosed = int(tally.patients[row][self._is_overdose[row]].sum())
        share = overdosed / treated
        sum_oo, sum_on, sum_nn = tally.exposure[row].tolist()
        # Rounding can take a sum of zero just below it.
        squared_residuals = max(sum_oo - 2 * share * sum_on + share**2 * sum_nn, 0)
        trials_by_stop = zip(STOPS, tally.stops[row].tolist(), strict=True)
        return Treatment(
            patients=tuple((tally.patients[row] / trials).tolist()),
            dlts=tuple((tally.dlts[row] / trials).tolist()),
            treated_at_overdose=share,
            treated_at_overdose_se=math.sqrt(squared_residuals) / treated,
            stops={stop: count / trials for stop, count in trials_by_stop if stop},
            raised_after_toxicity=int(tally.raised[row]) / trials,
        )

    def _correct_outcomes(self, answer: Answer) -> list[bool]:
        """Return whether it is correct to select each arm, and last whether it is to stop."""
        return [arm in answer.arms for arm in self._project.arms] + [answer.stop]


def standard_error(total: int, squares: int, trials: int) -> float:
    """Return the Monte Carlo standard error of a mean credit, as a share of `TRIAL_CREDIT`.

    Parameters
    ----------
    total, squares : int
        The sums over the trials of their credit, and of its square.
    trials : int
        The number of trials, n.

    Returns
    -------
    float
        sqrt((n squares - total^2) / n^3) / TRIAL_CREDIT. If each trial has all the credit or none,
        this is the usual sqrt(p (1 - p) / n) for a proportion p.
    """
    # Python's own integers cannot overflow, so the subtraction is exact.
    return math.sqrt((int(squares) * trials - int(total) ** 2) / trials**3) / TRIAL_CREDIT


def _counts(codes: Ints, kinds: int) -> Ints:
    """Return how often each of the codes 0 to `kinds` - 1 comes in each row, as (rows, kinds)."""
    rows = len(codes)
    # Each row gets its own range of codes, so that one `bincount` serves all.
    shifted = codes + kinds * np.arange(rows)[:, None]
    return np.bincount(shifted.ravel(), minlength=rows * kinds).reshape(rows, kinds)
