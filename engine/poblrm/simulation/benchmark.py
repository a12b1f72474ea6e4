"""The partial-ordering benchmark (Mozgunov, Paoletti and Jaki, Biostatistics 2022).

The benchmark is an ideal design, to compare real ones with. It sees every patient's outcome on
every arm (each dose combination, and any control) and knows the true toxicities as a sorted list,
but not which combination holds which. A design can still beat it in single scenarios.

A *replicate* is one simulated trial's patients. A *rank* is a place in an ordering of the
combinations from least to most toxic.
"""

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.errors import InputError, Problem
from poblrm.grid import MOST_DOWN_SETS, Grid, lattice, lattice_fits, rank_spans
from poblrm.trial import Scenario, Trial

_ROWS_AT_ONCE = 4096
"""The replicates that are handled together. It affects only speed and memory."""
_ROUNDING = 1e-9
"""Distances from the target that differ by no more than this are tied."""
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
    """Return how the benchmark shares its selection among the arms, in each replicate.

    Parameters
    ----------
    grid, trial, scenario
        The setting. The benchmark never stops for toxicity.
    draws : (replicates, patients) array
        A uniform number for each patient, who has a DLT at every arm whose toxicity is above it.

    Returns
    -------
    (replicates, arms) array
        Control first. A row sums to 1, and depends on its own draws only.

    Notes
    -----
    Let y_c be the DLTs among the n patients at combination c, and q the sorted true toxicities.
    The *winning ranks* are those at which the sorted y / n is closest to the target. Each ordering
    s credits the combinations at those ranks, in proportion to its likelihood

        L_s = product over c of Binomial(y_c; n, q[rank of c in s]) ** w_c

    where 1 / w_c is one more than the number of combinations that cannot be ordered against c.

    The control's place in the order is known, so it takes no part in the likelihood. It is given
    the same patients, and its own observed proportion competes with the combinations' sorted ones
    for being closest to the target. On the excess scale, that proportion is first subtracted from
    all of them.
    """
    from poblrm.simulation.kernels.benchmark import count_dlts, credit_ranks

    # A down-set is a set of combinations that an ordering can list first. The sum over orderings is
    # taken through these, so that the orderings need not be listed. None means that there are too
    # many.
    down_sets = lattice(grid)
    if down_sets is None:
        raise InputError([_TOO_LARGE])
    # By combination: the first rank that it can have, and one past the last. Their difference is
    # one more than the number of combinations that cannot be ordered against it, so this gives w_c.
    spans = rank_spans(grid)
    weights = 1 / (spans[:, 1] - spans[:, 0])
    ranked = np.sort(scenario.toxicity).clip(_NEARLY_CERTAIN, 1 - _NEARLY_CERTAIN)
    truth = scenario.truth
    patients = draws.shape[1]
    # The column of the first combination: 1 if there is a control, and otherwise 0.
    first = truth.size - grid.size
    credit = np.empty((len(draws), truth.size))
    for start in range(0, len(draws), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        dlts = count_dlts(np.ascontiguousarray(draws[rows], dtype=np.float64), truth)
        credit[rows] = _winning_ranks(dlts, patients, first, trial)
        # So far the shares are by rank. `credit_ranks` passes each rank's share on to the
        # combinations, by the likelihood of the orderings that put them at that rank.
        wins = credit[rows, first:].copy()
        credit[rows, first:] = credit_ranks(
            dlts[:, first:].copy(), patients, weights, ranked, wins, down_sets.steps, spans
        )
    # Rounding alone can take a share past 1.
    return np.minimum(credit, 1.0, out=credit)


def _winning_ranks(dlts: Ints, patients: int, first: int, trial: Trial) -> Floats:
    """Return equal shares for the ranks closest to the target, by replicate and rank.

    Column `first` is the lowest rank of a combination. Before it comes the control, if any.
    """
    observed = dlts / patients
    observed[:, first:].sort(axis=1)
    baseline = observed[:, :1] if trial.excess else 0.0
    distance = np.abs(observed - baseline - trial.target)
    closest = distance <= distance.min(axis=1, keepdims=True) + _ROUNDING
    return np.asarray(closest / closest.sum(axis=1, keepdims=True))
