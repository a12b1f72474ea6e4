"""Lays out the lattice on which a logistic posterior is summed.

The trapezoid rule is exact to about six digits when nodes are one posterior standard deviation
apart. So the spacing follows from a bound on the information that any data of a given size can
hold. Rows are evenly spaced in a smooth function of log b: sparse where b is too small to change
the likelihood, and dense where it is not.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats
from poblrm.methods.poblrm.kernels.logistic_posterior import Lattice
from poblrm.methods.priors import NormalPrior
from poblrm.numerics.quadrature import CHUNK, CUT

_LINEAR_BEYOND = 36.0
_LEAST_DENSITY = 1.72
_QUICK_CUT = 9.0


class Resolution(NamedTuple):
    nodes: float
    """The gap between nodes, in standard deviations."""
    rows: float
    edges: float
    """How closely the rows follow the edge of a tail. Zero when only means are needed."""
    quick: bool = False
    """Single precision, and less of the posterior's fringe."""


QUICK_MEANS = Resolution(nodes=1.3, rows=1.9, edges=0.0, quick=True)
FINE_MEANS = Resolution(nodes=1.15, rows=1.15, edges=0.0)
QUICK_TAILS = Resolution(nodes=1.0, rows=1.4, edges=0.6, quick=True)
FINE_TAILS = Resolution(nodes=0.6, rows=0.35, edges=0.8)
QUICK_EXCESS = Resolution(nodes=0.9, rows=0.4, edges=0.6, quick=True)
FINE_EXCESS = Resolution(nodes=0.6, rows=0.1, edges=0.8)


class _Information(NamedTuple):
    """Upper bounds on the curvature of the log-likelihood."""

    theta: float
    slope: float
    log_slope: float


def normal_lattice(
    doses: Floats, prior: NormalPrior, patients: int, resolution: Resolution
) -> Lattice:
    sigma1, sigma2, reach = prior.sigma1, prior.sigma2, float(np.abs(doses).max())
    # The data also learn b by comparing the overall toxicity with theta's prior.
    anchored = 1 / (sigma1**2 + 4 / patients)
    information = _Information(
        theta=patients / 4,
        slope=patients / 16 * np.ptp(doses) ** 2 + anchored * reach**2,
        log_slope=0.44 * patients + anchored * (4 * sigma1 + abs(prior.mu1) + 3) ** 2,
    )
    # The data cannot pull b further than the prior's cost exceeds the misfit at b = 1.
    misfit = patients * (1 + np.abs(doses + prior.mu1).max())
    centre, pull = -(sigma2**2) / 2, sigma2 * (math.sqrt(2 * misfit + 50) + sigma2 / 2)
    lowest = max(centre - pull, min(centre - 7 * sigma2, -25))
    highest = min(-centre + pull, max(-centre + 7 * sigma2, 25))
    logs, gaps = _rows(doses, information, prior, resolution, lowest, highest)
    log_weights = np.log(gaps / sigma2) - 0.5 * ((logs - centre) / sigma2) ** 2
    slopes, log_weights = _lumped(logs, log_weights, reach * max(patients, 1 / sigma1))
    start = min(int(np.searchsorted(slopes, 1.0)), len(slopes) - 1)
    stakes = log_weights + np.log1p(slopes)
    above = np.logaddexp.accumulate(stakes[:start:-1])[::-1]
    beyond = np.concatenate((_below(stakes[:start]), above, [-math.inf]))
    rows = (slopes, log_weights, stakes, beyond, start)
    return _lattice(doses, information.theta, prior.mu1, sigma1**-2, rows, resolution)


def flat_lattice(
    doses: Floats,
    pseudo_patients: Floats,
    pseudo_dlts: Floats,
    patients: int,
    resolution: Resolution,
) -> Lattice:
    """For the pseudo posterior: flat over theta and b > 0."""
    n, y = pseudo_patients[pseudo_patients > 0], pseudo_dlts[pseudo_patients > 0]
    theta = patients / 4 + float(np.minimum(n / 4, 2 * np.minimum(y, n - y) + patients).sum())
    spread, logits = float(np.ptp(doses)), np.log(y / (n - y))
    information = _Information(
        theta=theta,
        slope=theta * spread**2 / 4,
        log_slope=theta * max(1.76, np.ptp(logits) ** 2 / 4) + 16,
    )
    sway = spread * (patients + n.sum())
    logs, gaps = _rows(
        doses, information, None, resolution, -math.log(sway) - 25, math.log(1e6 / spread)
    )
    slopes, log_weights = _lumped(logs, logs + np.log(gaps), sway)
    start = int(np.searchsorted(slopes, max(logits[1] - logits[0], 0.5) / spread))
    # b times the likelihood is log-concave too, so a falling row stands for those above it.
    beyond = np.concatenate((_below(log_weights[:start]), np.log(slopes[start:])))
    rows = (slopes, log_weights, log_weights, beyond, start)
    return _lattice(doses, theta, float(logits.mean()), 0.0, rows, resolution)


def _rows(
    doses: Floats,
    information: _Information,
    prior: NormalPrior | None,
    resolution: Resolution,
    lowest: float,
    highest: float,
) -> tuple[Floats, Floats]:
    """The log of each row's slope, and the gap that the row stands for."""
    precision, mean = (prior.sigma1**-2, prior.mu1) if prior else (0.0, 0.0)
    base = max(1 / prior.sigma2 if prior else 0, _LEAST_DENSITY)
    # The edge of a tail crosses theta's whole posterior in a short stretch of b.
    firmness, pinned = math.sqrt(information.theta + precision), math.sqrt(precision)
    edge_rate = np.ptp(doses) * firmness + np.abs(doses).max() * pinned
    edge_most = min(
        6 * firmness + abs(mean) * pinned, 30 * (base + math.sqrt(information.log_slope))
    )
    rate = math.hypot(math.sqrt(information.slope), resolution.edges * edge_rate)
    most = math.hypot(math.sqrt(information.log_slope), resolution.edges * edge_most)

    def count(logs: Floats) -> tuple[Floats, Floats]:
        scaled = np.exp(logs) * rate / most
        rows = base * logs + most * np.arcsinh(scaled)
        density = base + most * scaled / np.hypot(1, scaled)
        return rows / resolution.rows, density / resolution.rows

    guesses = np.linspace(lowest, highest, 400)
    counts = count(guesses)[0]
    wanted = np.arange(math.ceil(counts[0]), counts[-1])
    logs = np.interp(wanted, counts, guesses)
    for _ in range(3):
        counts, density = count(logs)
        logs -= (counts - wanted) / density
    return logs, 1 / count(logs)[1]


def _lumped(logs: Floats, log_weights: Floats, sway: float) -> tuple[Floats, Floats]:
    """Slopes and weights, with one row for all the slopes that are too small to tell apart."""
    small = max(1, int(np.searchsorted(logs, math.log(0.01 / sway))))
    weight = np.logaddexp.reduce(log_weights[:small])
    mean = np.logaddexp.reduce(log_weights[:small] + logs[:small]) - weight
    return np.exp(np.append(mean, logs[small:])), np.append(weight, log_weights[small:])


def _below(log_values: Floats) -> Floats:
    return np.logaddexp.accumulate(np.append(-math.inf, log_values))[:-1]


def _lattice(
    doses: Floats,
    information: float,
    mean: float,
    precision: float,
    rows: tuple[Floats, Floats, Floats, Floats, int],
    resolution: Resolution,
) -> Lattice:
    # With little information, the bend of the logistic curve itself sets the step.
    step = resolution.nodes / math.sqrt(max(information + precision, 1.7))
    # Interpolating between phases is then off by 1e-5 in the log-likelihood at most, or by 1e-4.
    phases = math.ceil(step * math.sqrt(information) / (0.03 if resolution.quick else 0.01))
    columns = 2 * (math.ceil(_LINEAR_BEYOND / step) + CHUNK)
    places = np.arange(columns) - columns // 2 + np.arange(phases + 1)[:, None] / phases
    softplus = np.maximum(places * step, 0) + np.log1p(np.exp(-np.abs(places * step)))
    slopes, log_weights, stakes, beyond, start = rows
    shifts = slopes[:, None] * doses
    # Far beyond any node that is visited, and well within the whole numbers.
    ticks, fractions = np.divmod(np.clip(shifts * (phases / step), -1e15, 1e15), 1)
    nodes, lines = np.divmod(ticks.astype(np.int64), phases)
    return Lattice(
        step=step,
        mean=float(mean),
        precision=float(precision),
        slopes=slopes,
        log_weights=log_weights,
        log_stakes=stakes,
        shares=np.exp(log_weights - stakes),
        log_beyond=beyond,
        start=start,
        cut=_QUICK_CUT if resolution.quick else CUT,
        softplus=softplus.ravel().astype(np.float32) if resolution.quick else softplus.ravel(),
        columns=columns,
        shifts=shifts,
        places=nodes + columns // 2,
        lines=lines * columns,
        fractions=fractions.astype(np.float32) if resolution.quick else fractions,
    )
