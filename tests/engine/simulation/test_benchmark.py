from fractions import Fraction
from random import Random

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import binom

from poblrm.errors import InputError
from poblrm.simulation.benchmark import benchmark_selection, check_benchmark
from poblrm.trial.plan import Trial
from poblrm.trial.scenario import Scenario
from support.grids import is_below, make_grid, plain_orders, random_grid
from support.projects import load, read_csv

TRIAL = Trial(target=0.3, cohort_size=5, cohorts=4, start=1)


def run(grid, toxicity, draws, trial=TRIAL, control=None):
    scenario = Scenario(name="S", toxicity=tuple(toxicity), control=control)
    return benchmark_selection(grid, trial, scenario, draws)


def by_enumeration(grid, toxicity, draws):
    every, combinations, n = (
        np.array(plain_orders(grid)) - 1,
        range(1, grid.size + 1),
        draws.shape[1],
    )
    ordered = [
        sum(is_below(grid, c, other) or is_below(grid, other, c) for other in combinations)
        for c in combinations
    ]
    weights = 1 / (1 + (grid.size - 1 - np.array(ordered)))
    credit = np.zeros((len(draws), grid.size))
    for row, patients in zip(credit, draws, strict=True):
        dlts = np.array([(patients < p).sum() for p in toxicity])
        logs = (weights[every] * binom.logpmf(dlts[every], n, sorted(toxicity))).sum(axis=1)
        distance = [abs(Fraction(int(y), n) - Fraction(3, 10)) for y in sorted(dlts)]
        wins = [rank for rank, each in enumerate(distance) if each == min(distance)]
        for order, share in zip(every, softmax(logs), strict=True):
            row[order[wins]] += share / len(wins)
    return credit


@pytest.mark.parametrize("patients", [20, 1000])
@pytest.mark.parametrize("seed", range(12))
def test_the_lattice_pass_matches_plain_enumeration(seed, patients):
    grid, random = random_grid(Random(seed), most=6), np.random.default_rng(seed)
    toxicity = random.uniform(0.01, 0.99, grid.size)
    if seed % 2:
        toxicity.sort()
    draws = random.random((8, patients))
    expected = by_enumeration(grid, toxicity, draws)
    assert run(grid, toxicity.tolist(), draws) == pytest.approx(expected, abs=1e-9)


def test_data_that_every_ordering_fits_badly_do_not_underflow():
    grid, toxicity = make_grid((3, 2)), [0.999, 0.31, 0.3, 0.29, 0.98, 0.001]
    draws = np.random.default_rng(0).random((20, 1000))
    expected = by_enumeration(grid, toxicity, draws)
    assert run(grid, toxicity, draws) == pytest.approx(expected, abs=1e-9)


def test_certain_outcomes():
    grid, draws = make_grid((2, 2)), np.random.default_rng(0).random((50, 1000))
    assert run(grid, [0, 0, 0.3, 1], draws).mean(axis=0) == pytest.approx([0, 0, 1, 0])
    assert run(grid, [1, 1, 1, 1], draws) == pytest.approx(np.full((50, 4), 0.25))
    assert run(grid, [1, 0.3, 0, 0], draws).sum(axis=1) == pytest.approx(np.ones(50))


def test_a_row_depends_on_its_own_draws_only():
    paper, draws = load("paper"), np.random.default_rng(0).random((5000, 45))
    whole = run(paper.grid, paper.scenarios[5].toxicity, draws)
    for rows in (slice(4999, None), slice(3, 4500, 7)):
        assert (run(paper.grid, paper.scenarios[5].toxicity, draws[rows]) == whole[rows]).all()


@pytest.mark.parametrize(
    ("scale", "expected"), [("absolute", [1, 0, 0, 0, 0]), ("excess", [0, 0, 0, 1, 0])]
)
def test_the_control_competes_on_the_targets_scale(scale, expected):
    trial = TRIAL.edit(control={"cohort_size": 1}, target_scale=scale)
    even = (np.arange(1000)[None, :] + 0.5) / 1000
    credit = run(make_grid((2, 2)), [0.35, 0.4, 0.6, 0.8], even, trial, control=0.3)
    assert credit[0] == pytest.approx(expected, abs=1e-6)


def test_the_papers_scenarios_match_the_reference():
    paper, random, pcs = load("paper"), np.random.default_rng(1), []
    for scenario in paper.scenarios:
        credit = run(paper.grid, scenario.toxicity, random.random((20_000, 45)), paper.trial)
        correct = np.array(scenario.answer(paper.trial, can_stop=False).arms) - 1
        pcs.append(100 * credit[:, correct].sum(axis=1).mean())
    reference = [float(row["benchmark"]) for row in read_csv("pcs-by-scenario.csv")]
    assert pcs == pytest.approx(reference, abs=2)
    assert (np.argmax(pcs) + 1, np.argmin(pcs) + 1) == (1, 7)


def test_a_lattice_that_is_too_large_is_refused():
    for shape in ((9, 9), (4, 4, 3)):
        check_benchmark(make_grid(shape))
    for shape in ((10, 10), (5, 5, 4), (3, 3, 3, 3)):
        with pytest.raises(InputError, match="too large for the benchmark"):
            check_benchmark(make_grid(shape))
