"""The partial-ordering benchmark (Mozgunov, Paoletti and Jaki, Biostatistics 2022).

It sees every patient's outcome on every arm and knows the true toxicities as a sorted list, but
not which combination holds which. A design can still beat it in single scenarios.
"""

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.errors import InputError, Problem
from poblrm.grid import MOST_DOWN_SETS, Grid, lattice, lattice_fits
from poblrm.trial import Scenario, Trial

_ROWS_AT_ONCE = 4096
_ROUNDING = 1e-9
# With a true toxicity of exactly 0 or 1, a non-monotone scenario could rule out every ordering.
_NEARLY_CERTAIN = 1e-12
_TOO_LARGE = Problem(
    ("grid",),
    f"is too large for the benchmark: the target can lie in over {MOST_DOWN_SETS:,} ways on it "
    "(9 x 9 and 4 x 4 x 3 are within the limit)",
)


def check_benchmark(grid: Grid) -> None:
    """Refuse a grid whose orderings cannot be summed in reasonable time."""
    if not lattice_fits(grid):
        raise InputError([_TOO_LARGE])


def benchmark_selection(grid: Grid, trial: Trial, scenario: Scenario, draws: Floats) -> Floats:
    """Each replicate's credit by arm, control first, from its uniform draw for each patient.

    A row sums to 1 and depends on its own draws only. The benchmark never stops for toxicity.

    The control's place in the order is known, so it takes no part in the likelihood. It is given
    the same patients, and its own observed proportion competes with the combinations' sorted ones
    for being closest to the target. On the excess scale, that proportion is first subtracted from
    all of them.
    """
    from poblrm.simulation.kernels.lattice_pass import count_dlts, credit_ranks

    found = lattice(grid)
    if found is None:
        raise InputError([_TOO_LARGE])
    lower, higher = grid.below.sum(axis=0), grid.below.sum(axis=1)
    weights = 1 / (grid.size - lower - higher)
    span = np.column_stack([lower, grid.size - higher]).astype(np.int64)
    ranked = np.sort(scenario.toxicity).clip(_NEARLY_CERTAIN, 1 - _NEARLY_CERTAIN)
    truth, patients = scenario.truth, draws.shape[1]
    first = truth.size - grid.size
    credit = np.empty((len(draws), truth.size))
    for start in range(0, len(draws), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        dlts = count_dlts(np.ascontiguousarray(draws[rows], dtype=np.float64), truth)
        credit[rows] = _winning_ranks(dlts, patients, first, trial)
        dlts, wins = dlts[:, first:].copy(), credit[rows, first:].copy()
        credit[rows, first:] = credit_ranks(
            dlts, patients, weights, ranked, wins, found.steps, span
        )
    # Rounding alone can take a share past 1.
    return np.minimum(credit, 1.0, out=credit)


def _winning_ranks(dlts: Ints, patients: int, first: int, trial: Trial) -> Floats:
    """Equal shares for the ranks closest to the target. The combinations start at `first`."""
    observed = dlts / patients
    observed[:, first:].sort(axis=1)
    distance = np.abs(observed - (observed[:, :1] if trial.excess else 0.0) - trial.target)
    closest = distance <= distance.min(axis=1, keepdims=True) + _ROUNDING
    return np.asarray(closest / closest.sum(axis=1, keepdims=True))
