"""Runs one or more designs on the same simulated patients, a batch of trials at a time.

A batch gives `Sums`, which are whole numbers and can be added in any order. The sums of all the
batches give the `Results`. A trial's *credit* says how correctly it ended: a design's trial gets
all of `tally.TRIAL_CREDIT` or nothing, and the benchmark's may get a part. The *benchmark* is an
ideal design that sees each patient's outcome on every arm. The *PCS* is the share of trials that
end correctly.
"""

import copy
import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from poblrm import __version__
from poblrm.arrays import Floats, Ints
from poblrm.decision import Policy
from poblrm.methods import Design
from poblrm.project import DesignResult, Project, Results
from poblrm.simulation.benchmark import benchmark_selection, check_benchmark
from poblrm.simulation.inputs import inputs_fingerprint
from poblrm.simulation.patients import Patients, draw_patients
from poblrm.simulation.pool import Report, ignore_progress, split
from poblrm.simulation.tally import Scorer, Tally, standard_error
from poblrm.simulation.trials import run_trials
from poblrm.trial import Scenario, Trial

# The memory for one batch, and for all that run at once. These affect only speed: the more trials
# in a batch, the more of their decisions are shared.
_BATCH_BYTES = 160_000_000
_ALL_BATCHES_BYTES = 2 * _BATCH_BYTES

# Roughly the numbers that a running trial keeps in memory, besides a draw for each patient.
_NUMBERS_PER_ARM = 8
_NUMBERS_PER_ORDERING = 6
_OTHER_NUMBERS = 40
_BYTES_PER_NUMBER = 8

_BENCHMARK_TRIALS_AT_ONCE = 1_000
"""Progress is reported, and Cancel heard, after so many of the benchmark's trials."""


class Sums(NamedTuple):
    """All that is kept of some trials of each design, in each scenario."""

    tallies: tuple[Tally, ...]
    """Each design's counts of outcomes, stops, patients and DLTs."""
    credit: Ints
    """(designs, scenarios): the sum over trials of the credit for a correct outcome."""
    products: Ints
    """(designs, designs, scenarios): the sum over trials of the product of two designs' credits."""

    def plus(self, other: "Sums") -> "Sums":
        """Return the sums over both sets of trials."""
        tallies = tuple(map(Tally.plus, self.tallies, other.tallies))
        return Sums(tallies, self.credit + other.credit, self.products + other.products)


class Study:
    """Designs that are ready to be simulated under a project's scenarios, with one seed.

    None among the designs stands for the benchmark. A study may be shared between threads.
    """

    def __init__(self, project: Project, designs: Sequence[Design | None], seed: int) -> None:
        if None in designs:
            check_benchmark(project.grid)
        self.project = project
        self.designs = tuple(designs)
        self.seed = seed
        self._policies = [Policy(project, design) if design else None for design in designs]
        self._scorers = [Scorer(project, design) for design in designs]

    @property
    def steps_per_trial(self) -> int:
        """The decisions in one whole trial of every design in every scenario, to count progress."""
        decisions = self.project.trial.cohorts + 1
        return len(self.designs) * len(self.project.scenarios) * decisions

    def on(self, scenarios: Sequence[Scenario]) -> "Study":
        """Return the study on other scenarios, without building the designs' models again."""
        other = copy.copy(self)
        other.project = self.project.edit(scenarios=scenarios)
        other._scorers = [Scorer(other.project, design) for design in self.designs]
        return other

    def batches(self, trials: range, workers: int, *, shared: bool = True) -> list[range]:
        """Split each scenario's trials into equal batches, so that `workers` of them fit in memory.

        If the batches are `shared` among the workers, each worker gets the same number where that
        can be. Otherwise one worker runs them all.
        """
        room = min(_BATCH_BYTES, _ALL_BATCHES_BYTES // workers)
        largest_batch = max(1, room // (self._bytes_per_trial() * len(self.project.scenarios)))
        sharers = workers if shared else 1
        batches_each = math.ceil(len(trials) / (largest_batch * sharers))
        return split(trials, sharers * batches_each)

    def run(self, trials: range, report: Report = ignore_progress) -> Sums:
        """Simulate these trials of every design in every scenario, and return their sums.

        `report` is told of the steps done, often, and may raise to cancel.
        """
        patients = draw_patients(self.project.trial, self.project.scenarios, self.seed, trials)
        scores = []
        for policy, scorer in zip(self._policies, self._scorers, strict=True):
            if policy:
                scores.append(scorer.trials(run_trials(policy, patients, report)))
            else:
                scores.append(scorer.shares(list(self._benchmark(patients, report))))
        # By design (a or b), scenario (s) and trial (t).
        credit = np.array([score.credit for score in scores])
        return Sums(
            tallies=tuple(score.tally for score in scores),
            credit=credit.sum(axis=2),
            products=np.einsum("ast,bst->abs", credit, credit),
        )

    def results(self, sums: Sums, trials: int, seconds: float) -> Results:
        """Return the operating characteristics, from the sums over so many trials a scenario."""
        designs = tuple(
            DesignResult(
                design=design.name if design else None,
                fingerprint=inputs_fingerprint(self.project, design),
                scenarios=scorer.results(sums.tallies[index], sums.products[index, index], trials),
                band=_own_band(design, self.project.trial),
            )
            for index, (design, scorer) in enumerate(zip(self.designs, self._scorers, strict=True))
        )
        pairs = combinations(range(len(designs)), 2)
        return Results(
            trials=trials,
            seed=self.seed,
            version=__version__,
            seconds=seconds,
            grid=self.project.grid,
            trial=self.project.trial,
            designs=designs,
            paired_se=tuple(_paired_errors(sums, a, b, trials) for a, b in pairs),
        )

    def _bytes_per_trial(self) -> int:
        """Estimate the memory of one running trial, under the design that needs most."""
        trial = self.project.trial
        patients = trial.cohorts * (trial.cohort_size + trial.control_size)
        orderings = max(len(policy.setup.orderings) if policy else 1 for policy in self._policies)
        numbers = (
            patients
            + _NUMBERS_PER_ARM * len(self.project.arms)
            + _NUMBERS_PER_ORDERING * orderings
            + _OTHER_NUMBERS
        )
        return _BYTES_PER_NUMBER * numbers

    def _benchmark(self, patients: Patients, report: Report) -> Iterator[Floats]:
        """Yield for each scenario a (trials, arms) array: how the benchmark shares its choice."""
        project = self.project
        trial = project.trial
        by_scenario = np.split(patients.draws[:, : trial.sample_size], len(project.scenarios))
        for scenario, draws in zip(project.scenarios, by_scenario, strict=True):
            selections = []
            # On the largest grids a trial takes a millisecond, and Cancel must be heard.
            for first in range(0, len(draws), _BENCHMARK_TRIALS_AT_ONCE):
                part = draws[first : first + _BENCHMARK_TRIALS_AT_ONCE]
                selections.append(benchmark_selection(project.grid, trial, scenario, part))
                report(len(part) * (trial.cohorts + 1))
            yield np.concatenate(selections)


def _own_band(design: Design | None, trial: Trial) -> tuple[float, float] | None:
    """Return the design's own target band, if it has one and the trial is not randomised."""
    if design and design.has_own_band and not trial.control:
        return design.target_band(trial)
    return None


def _paired_errors(sums: Sums, a: int, b: int, trials: int) -> tuple[float, ...]:
    """Return by scenario the standard error of design a's PCS less design b's.

    Both met the same patients, so it comes from the difference of their credits in each trial. The
    sum of (x - y)^2 is expanded into the sums of x^2, x y and y^2, which `sums.products` holds.
    """
    products = sums.products
    totals = sums.credit[a] - sums.credit[b]
    squares = products[a, a] - 2 * products[a, b] + products[b, b]
    return tuple(
        standard_error(total, square, trials) for total, square in zip(totals, squares, strict=True)
    )
