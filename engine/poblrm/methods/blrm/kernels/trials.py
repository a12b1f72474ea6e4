"""One drug's past trials under the hierarchical model, with their own curves integrated out.

A point is the mean of (log alpha, log beta) across trials, the logs of their sds between trials,
and the correlation. Each point integrates over its own block of scores, so the errors average out.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm.kernels.curves import log_chances
from poblrm.numerics.compile import kernel
from poblrm.numerics.elementary import exp
from poblrm.numerics.lanes import WIDTH, largest, load, maximum, splat, store, total


class PastTrials(NamedTuple):
    ends: Ints
    """Trial i has the rows from `ends[i]` up to `ends[i + 1]`."""
    logs: Floats
    """By row: the log of the dose over the reference dose."""
    dlts: Floats
    others: Floats


@kernel
def log_marginals(trials: PastTrials, points: Floats, scores: Floats) -> Floats:
    """By point. `scores` holds standard normal pairs, by block, coordinate and then pair."""
    found, size, count = np.zeros(points.shape[1]), scores.shape[2], len(trials.ends) - 1
    logs, flat = np.empty(size), scores.ravel()
    for point in range(len(found)):
        mean_a, mean_b, rho = points[0, point], points[1, point], points[4, point]
        sd_a, sd_b = math.exp(min(points[2, point], 10.0)), math.exp(min(points[3, point], 10.0))
        apart = math.sqrt(1 - rho * rho)
        for trial in range(count):
            block, top = (point * count + trial) % len(scores) * 2 * size, splat(-1e300)
            for at in range(0, size, WIDTH):
                u, v = load(flat, block + at), load(flat, block + size + at)
                a = mean_a + sd_a * u
                slope = exp(-maximum(-(mean_b + sd_b * (rho * u + apart * v)), -40.0))
                whole = splat(0.0)
                for row in range(trials.ends[trial], trials.ends[trial + 1]):
                    toxic, spared = log_chances(a + slope * trials.logs[row])
                    whole += toxic * trials.dlts[row] + spared * trials.others[row]
                store(logs, at, whole)
                top = maximum(top, whole)
            peak, mass = largest(top), splat(0.0)
            for at in range(0, size, WIDTH):
                mass += exp(load(logs, at) - peak)
            found[point] += peak + math.log(total(mass) / size)
    return found
