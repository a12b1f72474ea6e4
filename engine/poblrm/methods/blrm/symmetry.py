"""Drugs that can change places without changing the posterior.

Mirrored arms then tie exactly. Sampling would blur the tie, and always in favour of the same drug.
"""

from collections import Counter
from itertools import permutations

import numpy as np

from poblrm.arrays import Flags, Ints
from poblrm.methods.blrm.doses import Regimen
from poblrm.methods.blrm.setting import Setting

OFF_GRID = -1


def mirrors_of(setting: Setting) -> list[Ints]:
    """For each exchange of drugs that the prior and the history allow: each arm's image."""
    drugs = setting.drugs
    same, *exchanges = permutations(range(len(drugs)))

    def relative(doses: Regimen, order: tuple[int, ...]) -> tuple[str, ...]:
        return tuple(f"{doses[each] / drugs[each].reference_dose:.9e}" for each in order)

    def seen(order: tuple[int, ...]) -> object:
        terms = {
            (frozenset(order.index(each - 1) for each in term.drugs), term.mean, term.total_sd)
            for term in setting.interaction.active
        }
        rows = [(relative(r.doses, order), r.patients, r.dlts, r.weight) for r in setting.history]
        return [drugs[each].prior for each in order], terms, Counter(rows)

    arms = {relative(doses, same): arm for arm, doses in enumerate(setting.arms)}
    return [
        np.array([arms.get(relative(doses, order), OFF_GRID) for doses in setting.arms], np.int64)
        for order in exchanges
        if seen(order) == seen(same)
    ]


def unchanged(counts: Ints, mirror: Ints) -> Flags:
    """By state: whether its data look the same in the mirror."""
    by_arm = counts.reshape(len(counts), 2, len(mirror))
    mirrored = np.where(mirror == OFF_GRID, 0, by_arm[:, :, mirror])
    return np.asarray((by_arm == mirrored).all(axis=(1, 2)))
