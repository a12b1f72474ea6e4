"""The searches, on made-up objectives whose optima are known."""

import math
from functools import reduce
from itertools import product

import numpy as np
import pytest

from poblrm.errors import InputError
from poblrm.project.results import Estimate
from poblrm.project.searches import BLOCKS
from poblrm.tuning.calibration.cyclic import cyclic_search
from poblrm.tuning.calibration.full_grid import grid_search
from poblrm.tuning.calibration.race import most_trials, race, round_trials
from poblrm.tuning.calibration.score import Infeasible, Score
from poblrm.tuning.calibration.steps import extended
from poblrm.tuning.calibration.task import block_sums

GRIDS = [(0, 1, 2, 3, 4), (0, 1, 2, 3), (0, 1, 2)]
TRIALS = 10_000
PATIENTS = np.random.default_rng(1).random((2, TRIALS))
METHODS = ("cyclic", "grid", "race")


class MadeUp:
    """`pcs(point)` gives two scenarios' PCS, or None. All points meet the same patients."""

    def __init__(self, pcs, overdose=lambda point: 0, noise=False):
        self.pcs, self.overdose, self.noise, self.reached = pcs, overdose, noise, {}

    def __call__(self, points, trials):
        for point in points:
            yield Infeasible("made up") if self.pcs(point) is None else self.score(point, trials)

    def score(self, point, trials):
        self.reached[point] = trials
        draws = np.random.default_rng(point).random(PATIENTS.shape) if self.noise else PATIENTS
        correct = draws[:, :trials] < np.array(self.pcs(point))[:, None]
        blocks = np.stack([correct[:, at::BLOCKS].sum(axis=1) for at in range(BLOCKS)], axis=1)
        counts = tuple(correct.sum(axis=1).tolist())
        overdose = Estimate(self.overdose(point), 0.001)
        return Score(trials, counts, overdose, block_sums(blocks, range(trials)))


def search(method, objective, cap=None, start=(0, 0, 0), alpha=0.05, grids=GRIDS):
    work = {
        "cyclic": lambda: cyclic_search(objective, grids, start, TRIALS, alpha, cap),
        "grid": lambda: grid_search(objective, grids, TRIALS, cap),
        "race": lambda: race(objective, grids, TRIALS, alpha, cap),
    }[method]()
    steps = []
    while True:
        try:
            steps.append(next(work))
        except StopIteration as end:
            return end.value, steps


def hill(point):
    height = 0.7 - 0.05 * sum(abs(a - b) for a, b in zip(point, (3, 1, 2), strict=True))
    return height, height - 0.1


@pytest.mark.parametrize("noise", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_each_search_climbs_the_hill(method, noise):
    assert search(method, MadeUp(hill, noise=noise))[0] == (3, 1, 2)


def test_cyclic_takes_each_parameter_in_turn_until_a_cycle_changes_nothing():
    steps = search("cyclic", MadeUp(hill))[1]
    assert [(step.cycle, step.axis) for step in steps] == list(product((1, 2), range(3)))
    assert [step.accepted for step in steps] == [True] * 3 + [False] * 3
    assert [step.best for step in steps[:3]] == [(3, 0, 0), (3, 1, 0), (3, 1, 2)]


@pytest.mark.parametrize(("alpha", "end"), [(0.05, 0), (0.9, 4)])
def test_cyclic_moves_only_when_the_intervals_part(alpha, end):
    slope = MadeUp(lambda point: (0.5 + 0.002 * point[0],) * 2)
    best, steps = search("cyclic", slope, alpha=alpha)
    assert (best, steps[0].challenger) == ((end, 0, 0), 4)


def test_cyclic_can_stop_at_a_local_peak_where_the_others_do_not():
    peaks = MadeUp(lambda point: ({(0, 0, 0): 0.5, (4, 3, 2): 0.6}.get(point, 0.3),) * 2)
    assert [search(method, peaks)[0] for method in METHODS] == [(0, 0, 0), (4, 3, 2), (4, 3, 2)]


@pytest.mark.parametrize("pcs", [0, 0.4, 1])
def test_a_flat_objective_keeps_the_start_and_ends(pcs):
    flat = MadeUp(lambda point: (pcs, pcs))
    best, steps = search("cyclic", flat, start=(2, 2, 1))
    assert (best, len(steps)) == ((2, 2, 1), 3)
    assert all(math.isfinite(end) for step in steps for end in step.score.interval(0.05))
    assert search("grid", flat)[0] == search("race", flat)[0] == (0, 0, 0)


@pytest.mark.parametrize("method", METHODS)
def test_a_scenario_that_is_never_right_leaves_the_others_to_decide(method):
    best, steps = search(method, MadeUp(lambda point: (hill(point)[0], 0)))
    assert (best, steps[-1].score.pcs) == ((3, 1, 2), (0, 0))


@pytest.mark.parametrize("method", METHODS)
def test_a_zero_in_one_scenario_loses_to_any_real_mean(method):
    objective = MadeUp(lambda point: (0.1, 0.1) if point == (2, 0, 0) else (1, 0))
    assert search(method, objective)[0] == (2, 0, 0)


@pytest.mark.parametrize("method", METHODS)
def test_infeasible_points_are_skipped(method):
    best, steps = search(method, MadeUp(lambda point: None if point[0] > 2 else hill(point)))
    assert best == (2, 1, 2)
    if method == "cyclic":
        assert steps[0].outcomes[3] == Infeasible("made up")


@pytest.mark.parametrize("method", ["grid", "race"])
def test_a_grid_without_a_feasible_point_is_refused(method):
    with pytest.raises(InputError, match="every point on them is infeasible"):
        search(method, MadeUp(lambda point: None))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("cap", "end"), [(0.25, 1), (0.01, 0)])
def test_the_cap_is_kept_or_else_approached(method, cap, end):
    objective = MadeUp(hill, overdose=lambda point: 0.1 + 0.1 * point[0])
    assert search(method, objective, cap, start=(4, 0, 0))[0] == (end, 1, 2)


def test_a_race_keeps_a_leader_that_is_over_the_cap_only_by_chance(monkeypatch):
    monkeypatch.setattr("poblrm.tuning.calibration.race._FULL_RUNS", 0)

    class AtTheCap(MadeUp):
        def score(self, point, trials):
            share = 0.2 if point != (2, 2, 2) else 0.305 if trials < TRIALS else 0.299
            return super().score(point, trials)._replace(overdose=Estimate(share, 0.01))

    objective = AtTheCap(lambda point: (0.41, 0.41) if point == (2, 2, 2) else (0.4, 0.4))
    assert search("race", objective, cap=0.3)[0] == (2, 2, 2)


def test_a_grid_that_ends_in_infeasible_points_lists_no_step_twice():
    events = search("grid", MadeUp(lambda point: None if point[0] == 4 else hill(point)))[1]
    assert [len(step.pcs) for step in reduce(extended, events, [])] == list(range(3, 49, 3))


def test_a_cheap_race_drops_nothing_that_is_not_clearly_behind():
    flat = MadeUp(lambda point: (0.4, 0.4))
    search("race", flat)
    assert list(flat.reached.values()) == [TRIALS] * 60


def test_a_race_drops_the_clearly_worse_early_and_never_passes_its_budget(monkeypatch):
    monkeypatch.setattr("poblrm.tuning.calibration.race._FULL_RUNS", 0)
    assert round_trials(TRIALS) == [123, 370, 1111, 3333, 10_000]
    steep, flat = MadeUp(hill), MadeUp(lambda point: (0.4, 0.4))
    for objective in (steep, flat):
        search("race", objective)
    assert steep.reached[0, 3, 0] == 123
    assert sum(steep.reached.values()) < 60 * TRIALS / 20
    assert sum(flat.reached.values()) == most_trials(60, 2, TRIALS) == 40 * 3333 + 20 * TRIALS


def test_the_interval_has_the_root_and_the_delta_method():
    assert Score(10_000, (4000,)).interval(0.05) == pytest.approx((0.390398, 0.409602), abs=1e-6)
    counts = np.random.default_rng(2).binomial(2000, (0.9, 0.2), (4000, 2))
    spread = np.sqrt(counts.prod(axis=1)).std() / 2000
    assert Score(2000, (1800, 400)).pcs == pytest.approx((math.sqrt(0.18), spread), rel=0.03)


def test_the_paired_error_is_that_of_the_lead():
    random, leads = np.random.default_rng(3), []
    for _ in range(1000):
        draws = random.random((3, 2, 20, BLOCKS))
        other = np.where(draws[1] < 0.2, draws[2], draws[0])
        blocks = [(each < [[[0.6]], [[0.3]]]).sum(axis=1) for each in (draws[0], other)]
        a, b = (Score(320, tuple(n.sum(axis=1)), blocks=block_sums(n, range(320))) for n in blocks)
        leads.append(a.lead(b))
    values, errors = np.array(leads).T
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(values.std(), rel=0.07)
