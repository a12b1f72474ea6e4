"""Finds the drugs that can change places in a BLRM without changing its posterior.

Suppose that two drugs have the same prior, and that all the data look the same when their doses,
relative to their reference doses, are exchanged. Then each arm (dose combination) has exactly the
posterior of its *mirror image*, the arm with those relative doses exchanged. Sampling error would
break that tie, and always in favour of the same drug. So the model averages each arm with its
images.

A *mirror* is an (arms,) array with the index of each arm's image under one reordering of the drugs.

A *state* is one trial's data so far. The *history* is the design's data from earlier trials.
"""

from collections import Counter
from itertools import permutations

import numpy as np

from poblrm.arrays import Flags, Ints
from poblrm.methods.blrm.doses import Regimen
from poblrm.methods.blrm.inputs import ModelInputs

OFF_GRID = -1
"""In a mirror, the entry of an arm whose image is not on the grid."""

_Order = tuple[int, ...]
"""The drugs' indices, from 0, in some order."""


def mirrors_of(inputs: ModelInputs) -> list[Ints]:
    """Return a mirror for each reordering of the drugs that keeps the prior and the history.

    The list is empty if no reordering does.
    """
    original, *reorderings = permutations(range(len(inputs.drugs)))
    arm_with = {
        _relative_doses(inputs, doses, original): arm for arm, doses in enumerate(inputs.arms)
    }
    mirrors = []
    for order in reorderings:
        if _description(inputs, order) == _description(inputs, original):
            images = [_relative_doses(inputs, doses, order) for doses in inputs.arms]
            mirrors.append(np.array([arm_with.get(image, OFF_GRID) for image in images], np.int64))
    return mirrors


def symmetric_states(counts: Ints, mirror: Ints) -> Flags:
    """Return whether each state's data look the same in the mirror.

    An arm whose image is off the grid must have no patients.

    Parameters
    ----------
    counts : (states, 2 * arms) array
        The patients with a DLT on each arm, then those without one on each arm.
    mirror : (arms,) array

    Returns
    -------
    (states,) boolean array
    """
    by_arm = counts.reshape(len(counts), 2, len(mirror))
    mirrored = np.where(mirror == OFF_GRID, 0, by_arm[:, :, mirror])
    return np.asarray((by_arm == mirrored).all(axis=(1, 2)))


def _relative_doses(inputs: ModelInputs, doses: Regimen, order: _Order) -> tuple[str, ...]:
    """Return the doses over the reference doses, in this order of the drugs, as text to compare.

    Ten significant digits make ratios such as 0.1 / 0.3 and 1 / 3 equal, despite floating-point
    error. Two that fall on either side of a rounding boundary still differ, and are not mirrored.
    """
    return tuple(f"{doses[drug] / inputs.drugs[drug].reference_dose:.9e}" for drug in order)


def _description(inputs: ModelInputs, order: _Order) -> object:
    """Return the priors and the historical data with the drugs in this order, to be compared."""
    priors = [inputs.drugs[drug].prior for drug in order]
    terms = set()
    # The active terms are the interactions in the model: none, if its form is "none". A term's
    # normal prior has the sd `total_sd`, which combines its own sd with that between trials.
    for term in inputs.interaction.active:
        # A term numbers its drugs from 1.
        places = frozenset(order.index(number - 1) for number in term.drugs)
        terms.add((places, term.mean, term.total_sd))
    rows = Counter(
        (_relative_doses(inputs, row.doses, order), row.patients, row.dlts, row.weight)
        for row in inputs.history
    )
    return priors, terms, rows
