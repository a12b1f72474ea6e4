"""A simulation as far as it has got, in plain numbers that can be saved and carried on from."""

from collections.abc import Iterator, Sequence

import numpy as np

from poblrm import __version__
from poblrm.arrays import Ints
from poblrm.methods.design import Design
from poblrm.project.project import Project
from poblrm.simulation.inputs import inputs_fingerprint
from poblrm.simulation.study import Sums
from poblrm.simulation.tally import Tally
from poblrm.values.value import Count, Name, Number, Value, Whole, fingerprint


class Snapshot(Value):
    basis: Name
    trials: Count
    """The sums are over the first so many trials of each scenario."""
    seconds: Number
    sums: tuple[Whole, ...]


def basis_of(project: Project, designs: Sequence[Design | None], seed: int) -> str:
    """All that a trial's outcome depends on. The number of trials is no part of it."""
    return fingerprint(__version__, seed, [inputs_fingerprint(project, each) for each in designs])


def flattened(sums: Sums) -> tuple[int, ...]:
    arrays = [*(array for tally in sums.tallies for array in tally), *sums[1:]]
    return tuple(np.concatenate(arrays, axis=None).tolist())


def restored(snapshot: Snapshot, like: Sums) -> Sums:
    """`like` is any other sums of the same study, and gives the shapes."""
    numbers = iter(snapshot.sums)
    tallies = tuple(Tally(*_filled(tally, numbers)) for tally in like.tallies)
    return Sums(tallies, *_filled(like[1:], numbers))


def _filled(arrays: Sequence[Ints], numbers: Iterator[int]) -> list[Ints]:
    return [np.fromiter(numbers, np.int64, each.size).reshape(each.shape) for each in arrays]
