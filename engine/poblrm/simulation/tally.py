"""Sums over simulated trials, and the operating characteristics that follow from them.

Every sum is of whole numbers, so it does not depend on how the trials were split into batches.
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

UNIT = 2**18
"""The credit of one trial, which the benchmark shares out. Sums of its square fit 63 bits."""


class Tally(NamedTuple):
    """By scenario. Outcomes are the arms, then a stop with nothing selected."""

    outcomes: Ints
    overdose_squares: Ints
    stops: Ints
    patients: Ints
    dlts: Ints
    exposure: Ints
    """Over trials with o of n patients at an overdose: the sums of o^2, o n and n^2."""
    raised: Ints

    def plus(self, other: "Tally") -> "Tally":
        return Tally(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


class Scorer:
    """Marks the trials of one design, or of the benchmark, against the project's scenarios."""

    def __init__(self, project: Project, design: Design | None) -> None:
        can_stop = design is not None and design.rules.can_stop_for_toxicity
        self._project, self._treats = project, design is not None
        self._answers = [each.answer(project.trial, can_stop) for each in project.scenarios]
        self._correct = np.array([self._flags(answer) for answer in self._answers])
        self._overdoses: Flags = np.array([s.overdoses(project.trial) for s in project.scenarios])

    def trials(self, endings: Endings) -> tuple[Tally, Ints]:
        """The tally, and the credit for a correct outcome by scenario and trial."""
        scenarios, outcomes = self._correct.shape
        selected = endings.selected.reshape(scenarios, -1) % outcomes
        patients = endings.patients.reshape(scenarios, -1, outcomes - 1)
        # A trial with no MTD selects nothing, and yet has not stopped for toxicity.
        settled = endings.stops.reshape(scenarios, -1) != STOPS.index(Stop.NO_MTD)
        counts = _counts(selected, outcomes)
        counts[:, -1] -= (~settled).sum(axis=1)
        o = np.einsum("sta,sa->st", patients, self._overdoses.astype(np.int64))
        n = np.einsum("sta->st", patients)
        tally = Tally(
            outcomes=counts * UNIT,
            overdose_squares=(counts[:, :-1] * self._overdoses).sum(axis=1) * UNIT**2,
            stops=_counts(endings.stops.reshape(scenarios, -1), len(STOPS)),
            patients=np.einsum("sta->sa", patients),
            dlts=np.einsum("sta->sa", endings.dlts.reshape(patients.shape)),
            exposure=np.stack([(o * o).sum(axis=1), (o * n).sum(axis=1), (n * n).sum(axis=1)], 1),
            raised=endings.raised.reshape(scenarios, -1).sum(axis=1),
        )
        return tally, np.take_along_axis(self._correct, selected, axis=1) * settled * UNIT

    def shares(self, by_scenario: Sequence[Floats]) -> tuple[Tally, Ints]:
        """The same, for trials that share their credit between arms."""
        cumulative = np.rint(np.cumsum(by_scenario, axis=2) * UNIT).astype(np.int64)
        credit = np.diff(cumulative, axis=2, prepend=0)
        overdose = (credit * self._overdoses[:, None]).sum(axis=2)
        nothing = np.zeros((len(credit), 0), np.int64)
        outcomes = np.pad(credit.sum(axis=1), ((0, 0), (0, 1)))
        tally = Tally(outcomes, (overdose**2).sum(axis=1), *[nothing] * 5)
        return tally, (credit * self._correct[:, None, :-1]).sum(axis=2)

    def results(self, tally: Tally, squares: Ints, trials: int) -> tuple[ScenarioResult, ...]:
        """`squares` are the sums of each trial's squared credit for a correct outcome."""
        found = []
        for row, scenario in enumerate(self._project.scenarios):
            outcomes, overdoses = tally.outcomes[row], self._overdoses[row]
            right, wrong = outcomes[self._correct[row]].sum(), outcomes[:-1][overdoses].sum()
            *selection, stopped = (outcomes / (trials * UNIT)).tolist()
            result = ScenarioResult(
                name=scenario.name,
                truth=tuple(scenario.truth.tolist()),
                correct=self._answers[row].arms,
                stop_is_correct=self._answers[row].stop,
                selection=tuple(selection),
                stopped=stopped,
                pcs=int(right) / (trials * UNIT),
                pcs_se=standard_error(right, squares[row], trials),
                selects_overdose=int(wrong) / (trials * UNIT),
                selects_overdose_se=standard_error(wrong, tally.overdose_squares[row], trials),
                treatment=self._treatment(tally, row, trials) if self._treats else None,
            )
            found.append(result)
        return tuple(found)

    def _treatment(self, tally: Tally, row: int, trials: int) -> Treatment:
        everyone = int(tally.patients[row].sum())
        share = int(tally.patients[row][self._overdoses[row]].sum()) / everyone
        oo, on, nn = tally.exposure[row].tolist()
        stops = zip(STOPS, tally.stops[row].tolist(), strict=True)
        return Treatment(
            patients=tuple((tally.patients[row] / trials).tolist()),
            dlts=tuple((tally.dlts[row] / trials).tolist()),
            treated_at_overdose=share,
            # The delta method, for a ratio of two sums.
            treated_at_overdose_se=math.sqrt(max(oo - 2 * share * on + share**2 * nn, 0))
            / everyone,
            stops={stop: count / trials for stop, count in stops if stop},
            raised_after_toxicity=int(tally.raised[row]) / trials,
        )

    def _flags(self, answer: Answer) -> list[bool]:
        return [*(arm in answer.arms for arm in self._project.arms), answer.stop]


def standard_error(total: int, squares: int, trials: int) -> float:
    """Of a mean credit. For a proportion p it is sqrt(p (1 - p) / trials)."""
    return math.sqrt((int(squares) * trials - int(total) ** 2) / trials**3) / UNIT


def _counts(codes: Ints, kinds: int) -> Ints:
    flat = (codes + kinds * np.arange(len(codes))[:, None]).ravel()
    return np.bincount(flat, minlength=len(codes) * kinds).reshape(-1, kinds)
