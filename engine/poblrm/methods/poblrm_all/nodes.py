"""The model's curve and prior, and the quadrature nodes over its two parameters.

There are k combinations. Under an ordering, the one of rank r, counted from 0, has

    logit(toxicity) = theta1 + b * x_r,     x_r = (r / (k - 1) - 1/2) * (H - L)
    theta1 ~ N((L + H) / 2, sigma1^2),      log b ~ N(0, sigma2^2)

L and H are the logits of the prior toxicities of the lowest and the highest combination.

The posterior is integrated by the trapezoidal rule, whose error falls faster than any power of the
step for so smooth an integrand. The steps follow the narrowest that the posterior can be with the
trial's number of patients, so the nodes do not depend on the outcomes, and states can share them.

An *ordering* lists the combinations from least to most toxic. A *node* is one pair (theta1, b), and
a *state* is one trial's data. The constants here set the accuracy and the cost of the sums, and are
no part of the model.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats
from poblrm.methods.poblrm_all.kernels.sums import BLOCK, Nodes
from poblrm.methods.poblrm_all.prior import EndsPrior
from poblrm.methods.priors import logit

_FEWEST_PATIENTS = 6
"""The smallest number of patients that nodes are laid out for."""
_FEW_RANKS = 6
"""A grid with fewer combinations than this gets closer nodes in log b."""
_STRETCH = 2.0
"""Beyond this distance from zero, the step in log b grows in proportion to the distance."""
_EDGE = 0.5
"""The width of the ring of outermost nodes, in prior standard deviations."""
_WINDOW = 3.0
"""The standard deviation of the Gaussian window in `share_above`, in steps of theta1."""
_REACH = 4 * _WINDOW
"""A node that is more than so many steps from a limit counts wholly, or not at all."""


class Resolution(NamedTuple):
    """How closely and how widely the nodes are laid.

    Attributes
    ----------
    intercept_step, slope_step
        The steps in theta1 and in log b, as multiples of the least posterior SD of theta1.
    radius
        How far the nodes reach from the prior's centre, in prior standard deviations.
    most_on_edge
        The share of the posterior that the outermost nodes may hold. With more, they do not reach
        far enough for those data.
    """

    intercept_step: float
    slope_step: float
    radius: float
    most_on_edge: float


# Simulation tries the quick nodes first. The fine ones serve close decisions and real trials.
QUICK = Resolution(intercept_step=1.1, slope_step=1.5, radius=4.25, most_on_edge=5e-3)
FINE = Resolution(intercept_step=0.7, slope_step=0.3, radius=5.5, most_on_edge=1e-4)


def size_class(patients: int) -> int:
    """Return the number of patients whose nodes serve a state with so many: 6, 12, 24 and so on."""
    doublings = math.ceil(math.log2(max(patients / _FEWEST_PATIENTS, 1)))
    return int(_FEWEST_PATIENTS * 2**doublings)


def nodes_for(prior: EndsPrior, ranks: int, patients: int, resolution: Resolution) -> Nodes:
    """Return the nodes for states with up to so many patients."""
    lowest, highest = logit(prior.lowest), logit(prior.highest)
    # A patient gives at most 1/4 of a unit of information about theta1.
    least_sd = 1 / math.sqrt(patients / 4 + 1 / prior.sigma1**2)
    intercept_step = resolution.intercept_step * least_sd
    slope_step = resolution.slope_step * min(least_sd, 0.6 * prior.sigma2)
    if ranks < _FEW_RANKS:
        # With few ranks to average over, a tail changes more sharply with b.
        slope_step *= 0.7

    shifts = _steps_within(resolution.radius * prior.sigma1, intercept_step)
    # The rule is applied in t, where log b = a sinh(t / a), so that a wide prior needs few nodes.
    reach_of_t = _STRETCH * math.asinh(resolution.radius * prior.sigma2 / _STRETCH)
    t = _steps_within(reach_of_t, slope_step)
    shifts, t = (axis.ravel() for axis in np.meshgrid(shifts, t, indexing="ij"))
    log_slopes = _STRETCH * np.sinh(t / _STRETCH)
    distances = np.hypot(shifts / prior.sigma1, log_slopes / prior.sigma2)
    # The weight is the prior density, times the derivative of log b with respect to t.
    weights = np.exp(-0.5 * distances**2) * np.cosh(t / _STRETCH)

    # The kernel sums the nodes in blocks of `BLOCK`, and skips a block that adds almost nothing to
    # the mass so far. So they are sorted by theta1: from the centre down, and then from the centre
    # up. The heavy blocks then tend to come first.
    kept = np.flatnonzero(distances <= resolution.radius)
    kept = kept[np.lexsort((np.abs(shifts[kept]), shifts[kept] > 0))]
    # Nodes without weight fill up the last block.
    padding = (0, -len(kept) % BLOCK)
    edge_weights = np.where(distances > resolution.radius - _EDGE, weights, 0.0)
    places = np.linspace(-0.5, 0.5, ranks) if ranks > 1 else np.zeros(1)
    return Nodes(
        intercepts=np.pad((lowest + highest) / 2 + shifts[kept], padding),
        slopes=np.pad(np.exp(log_slopes[kept]), padding),
        weights=np.pad(weights[kept], padding),
        edge_weights=np.pad(edge_weights[kept], padding),
        doses=places * (highest - lowest),
        intercept_step=intercept_step,
        patients=patients,
    )


def _steps_within(reach: float, step: float) -> Floats:
    """Return the multiples of `step` from -`reach` to `reach`."""
    count = int(reach / step)
    return step * np.arange(-count, count + 1, dtype=np.float64)


def share_above(logits: Floats, limit: float, intercept_step: float) -> Floats:
    """Return how much of each node's posterior mass counts as having a toxicity above `limit`.

    Counting just the nodes above the limit would err by up to half a node's mass. Instead the
    density in theta1 is interpolated between the nodes by sinc functions, under a Gaussian window,
    and that interpolant is integrated from the limit up. A node's share is then a smooth step in
    its distance from the limit. It overshoots 0 and 1 a little, as such weights must.
    """
    distances, shares = _smooth_step()
    return np.asarray(np.interp((logits - logit(limit)) / intercept_step, distances, shares))


@cache
def _smooth_step() -> tuple[Floats, Floats]:
    """Tabulate the integral of the windowed sinc function, by distance in steps."""
    distances = np.linspace(-_REACH, _REACH, 4_801)
    kernel = np.sinc(distances) * np.exp(-0.5 * (distances / _WINDOW) ** 2)
    integral = np.cumsum(kernel) - kernel / 2
    return distances, integral / integral[-1]
