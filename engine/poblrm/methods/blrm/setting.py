"""All that a BLRM's posterior depends on beside the trial's data, as a key and as arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.methods.blrm.doses import Regimen
from poblrm.methods.blrm.kernels.curves import Data, Regimens
from poblrm.methods.blrm.kernels.prior import Density
from poblrm.methods.blrm.values import Component, Drug, HistoryRow, Interaction


class Setting(NamedTuple):
    arms: tuple[Regimen, ...]
    drugs: tuple[Drug, ...]
    interaction: Interaction
    history: tuple[HistoryRow, ...]

    def density(self) -> Density:
        normals = [(term.mean, term.total_sd) for term in self.interaction.active]
        return density_of([drug.prior for drug in self.drugs], normals)

    def regimens(self, doses: Sequence[Regimen]) -> Regimens:
        references = [drug.reference_dose for drug in self.drugs]
        ratios = np.reshape(doses, (len(doses), len(references))) / np.array(references)
        products = np.empty((len(doses), len(self.interaction.active)))
        for index, term in enumerate(self.interaction.active):
            products[:, index] = ratios[:, np.array(term.drugs) - 1].prod(axis=1)
        if self.interaction.form == "saturating":
            products = 2 * products / (1 + products)
        return Regimens(ratios > 0, np.log(np.where(ratios > 0, ratios, 1)), products)

    def data(self, counts: Ints | Floats) -> Data:
        """The history with each row of `counts`, which has the DLTs by arm and then the others."""
        doses = list(dict.fromkeys((*self.arms, *(row.doses for row in self.history))))
        totals = np.zeros((len(counts), 2, len(doses)))
        for arm, regimen in enumerate(self.arms):
            totals[:, :, doses.index(regimen)] += counts[:, arm :: len(self.arms)]
        for row in self.history:
            outcomes = np.array([row.dlts, row.patients - row.dlts])
            totals[:, :, doses.index(row.doses)] += row.weight * outcomes
        used = np.flatnonzero(totals.any(axis=(0, 1)))
        dlts, others = (np.ascontiguousarray(totals[:, side, used]) for side in (0, 1))
        return Data(self.regimens([doses[index] for index in used]), dlts, others)


def density_of(
    mixtures: Sequence[Sequence[Component]], normals: Sequence[tuple[float, float]] = ()
) -> Density:
    """`normals` has a mean and an sd for each further parameter."""
    parts = [each for mixture in mixtures for each in mixture]
    weights = [each.weight / sum(c.weight for c in one) for one in mixtures for each in one]
    sds, rhos = np.array([each.sd for each in parts]), np.array([c.correlation for c in parts])
    roots = np.zeros((len(parts), 2, 2))
    roots[:, 0, 0], roots[:, 1, 0] = sds[:, 0], sds[:, 1] * rhos
    roots[:, 1, 1] = sds[:, 1] * np.sqrt(1 - rhos**2)
    return Density(
        np.cumsum([0, *map(len, mixtures)], dtype=np.int64),
        np.array(weights, np.float64),
        np.array([each.mean for each in parts], np.float64),
        roots,
        np.array([mean for mean, _ in normals], np.float64),
        np.array([sd for _, sd in normals], np.float64),
    )
