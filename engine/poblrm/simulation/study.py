"""One or more designs on the same simulated patients: batches of trials, and their sum."""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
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
from poblrm.simulation.pool import split
from poblrm.simulation.tally import Scorer, Tally, standard_error
from poblrm.simulation.trials import run_trials
from poblrm.trial import Scenario, Trial
from poblrm.values import Count, Name, Number, Value, Whole, fingerprint

# The more trials in a batch, the more of their decisions are shared.
_BATCH_BYTES = 160_000_000
_ALL_BATCHES_BYTES = 2 * _BATCH_BYTES
_BENCHMARK_ROWS = 1_000


class Sums(NamedTuple):
    tallies: tuple[Tally, ...]
    credit: Ints
    """By design and scenario: the credit for correct outcomes."""
    products: Ints
    """By two designs and scenario: the sum over trials of the product of their credits."""

    def plus(self, other: "Sums") -> "Sums":
        tallies = tuple(map(Tally.plus, self.tallies, other.tallies))
        return Sums(tallies, self.credit + other.credit, self.products + other.products)


class Study:
    """None among the designs stands for the benchmark. A study may be shared between threads."""

    def __init__(self, project: Project, designs: Sequence[Design | None], seed: int) -> None:
        if None in designs:
            check_benchmark(project.grid)
        self.project, self.designs, self.seed = project, tuple(designs), seed
        self._policies = [Policy(project, design) if design else None for design in designs]
        self._scorers = [Scorer(project, design) for design in designs]

    @property
    def steps_per_trial(self) -> int:
        return len(self.designs) * len(self.project.scenarios) * (self.project.trial.cohorts + 1)

    def on(self, scenarios: Sequence[Scenario]) -> "Study":
        """The same designs, ready as they are, on other scenarios."""
        other = copy.copy(self)
        other.project = self.project.edit(scenarios=scenarios)
        other._scorers = [Scorer(other.project, design) for design in self.designs]
        return other

    def batches(self, trials: range, workers: int, *, shared: bool = True) -> list[range]:
        """Equal parts of each scenario's trials, that fit the memory beside the other workers'.

        If they are `shared` among the workers, each gets the same number where that can be.
        """
        project, trial = self.project, self.project.trial
        patients = trial.cohorts * (trial.cohort_size + trial.control_size)
        orderings = max(len(each.setup.orderings) if each else 1 for each in self._policies)
        per_trial = 8 * (patients + 8 * len(project.arms) + 6 * orderings + 40)
        room = min(_BATCH_BYTES, _ALL_BATCHES_BYTES // workers)
        most = max(1, room // (per_trial * len(project.scenarios)))
        takers = workers if shared else 1
        return split(trials, takers * math.ceil(len(trials) / (most * takers)))

    def run(self, trials: range, report: Callable[[int], None] = lambda steps: None) -> Sums:
        """`report` is told of the steps done, often, and may raise to cancel."""
        patients = draw_patients(self.project.trial, self.project.scenarios, self.seed, trials)
        marked = [
            scorer.trials(run_trials(policy, patients, report))
            if policy
            else scorer.shares(list(self._benchmark(patients, report)))
            for policy, scorer in zip(self._policies, self._scorers, strict=True)
        ]
        credit = np.array([each for _, each in marked])
        products = np.einsum("ast,bst->abs", credit, credit)
        return Sums(tuple(tally for tally, _ in marked), credit.sum(axis=2), products)

    def results(self, sums: Sums, trials: int, seconds: float) -> Results:
        designs = tuple(
            DesignResult(
                design=design.name if design else None,
                fingerprint=inputs_fingerprint(self.project, design),
                scenarios=scorer.results(sums.tallies[index], sums.products[index, index], trials),
                band=_band_of(design, self.project.trial),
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

    def _benchmark(self, patients: Patients, report: Callable[[int], None]) -> Iterator[Floats]:
        project, trial = self.project, self.project.trial
        blocks = np.split(patients.draws[:, : trial.sample_size], len(project.scenarios))
        for scenario, draws in zip(project.scenarios, blocks, strict=True):
            parts = []
            # On the largest grids a replicate takes a millisecond, and Cancel must be heard.
            for part in np.split(draws, range(_BENCHMARK_ROWS, len(draws), _BENCHMARK_ROWS)):
                parts.append(benchmark_selection(project.grid, trial, scenario, part))
                report(len(part) * (trial.cohorts + 1))
            yield np.concatenate(parts)


def _band_of(design: Design | None, trial: Trial) -> tuple[float, float] | None:
    if design and design.has_own_band and not trial.control:
        return design.target_band(trial)
    return None


def _paired_errors(sums: Sums, a: int, b: int, trials: int) -> tuple[float, ...]:
    products = sums.products
    squares = products[a, a] - 2 * products[a, b] + products[b, b]
    gaps = sums.credit[a] - sums.credit[b]
    return tuple(standard_error(*pair, trials) for pair in zip(gaps, squares, strict=True))


class Snapshot(Value):
    basis: Name
    trials: Count
    """The sums are over the first so many trials of each scenario."""
    seconds: Number
    sums: tuple[Whole, ...]


def basis_of(project: Project, designs: Sequence[Design | None], seed: int) -> str:
    """All that a trial's outcome depends on. The number of trials is no part of it."""
    return fingerprint(
        __version__, Tally._fields, seed, [inputs_fingerprint(project, each) for each in designs]
    )


def flattened(sums: Sums) -> tuple[int, ...]:
    arrays = [*(array for tally in sums.tallies for array in tally), *sums[1:]]
    return tuple(np.concatenate(arrays, axis=None).tolist())


def restored(snapshot: Snapshot, like: Sums) -> Sums:
    """`like` is any other sums of the same study, and gives the shapes."""
    numbers = iter(snapshot.sums)
    tallies = tuple(Tally(*_filled(tally, numbers)) for tally in like.tallies)
    return Sums(tallies, *_filled(like[1:], numbers))


def _filled(arrays: Sequence[Ints], numbers: Iterator[int]) -> list[Ints]:
    return [np.fromiter(numbers, np.int64, each.size).reshape(each.shape) for each in arrays]
