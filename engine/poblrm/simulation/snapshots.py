"""Snapshots of an unfinished simulation, from which a later run can carry on.

A simulation is a sum over trials, so a snapshot needs only the sums over those that are done.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from poblrm import __version__
from poblrm.arrays import Ints
from poblrm.methods import Design
from poblrm.project import Project
from poblrm.simulation.inputs import inputs_fingerprint
from poblrm.simulation.study import Sums
from poblrm.simulation.tally import Tally
from poblrm.values import Count, Name, Number, Value, Whole, fingerprint


class Snapshot(Value):
    """The state of a run, as a checkpoint file holds it."""

    basis: Name
    """The run's fingerprint, from `basis_of`. Only a run with the same one may carry on."""
    trials: Count
    """The sums are over the first so many trials of each scenario."""
    seconds: Number
    """The time that those trials took."""
    sums: tuple[Whole, ...]
    """Every number in the sums, as `flattened` lists them."""


def basis_of(project: Project, designs: Sequence[Design | None], seed: int) -> str:
    """Return a fingerprint of all that a trial's outcome, and the layout of the sums, depend on.

    The number of trials is no part of it, so a finished run can be extended.
    """
    inputs = [inputs_fingerprint(project, design) for design in designs]
    return fingerprint(__version__, Tally._fields, seed, inputs)


def flattened(sums: Sums) -> tuple[int, ...]:
    """Return every number in the sums, in the order that `restored` reads them."""
    arrays = [array for tally in sums.tallies for array in tally]
    arrays += [sums.credit, sums.products]
    return tuple(np.concatenate(arrays, axis=None).tolist())


def restored(snapshot: Snapshot, like: Sums) -> Sums:
    """Return a snapshot's sums. `like` is any sums of the same study, and gives the shapes."""
    numbers = iter(snapshot.sums)
    tallies = tuple(
        Tally._make(_next_array(numbers, like=array) for array in tally) for tally in like.tallies
    )
    credit = _next_array(numbers, like=like.credit)
    products = _next_array(numbers, like=like.products)
    return Sums(tallies, credit, products)


def _next_array(numbers: Iterator[int], like: Ints) -> Ints:
    """Take enough of the numbers to fill an array of that shape."""
    return np.fromiter(numbers, np.int64, like.size).reshape(like.shape)
