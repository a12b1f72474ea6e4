"""Scenarios with the target on every antichain of the grid, or on a sample of them.

A scenario is a supposed true toxicity for every arm. An *antichain* is a set of combinations of
which none is above another, so all of them can be at the target together. The empty antichain
stands for the scenario in which every combination is too toxic. A 3 x 3 grid has 20 antichains.
"""

import re
from collections.abc import Iterable, Mapping
from itertools import islice

import numpy as np

from poblrm import limits
from poblrm.arrays import Flags, Floats, Ints
from poblrm.errors import InputError, Problem
from poblrm.grid import Antichain, count_antichains, every_antichain, sample_antichains
from poblrm.project import Project
from poblrm.trial import Scenario
from poblrm.values import round_down, uniquely_named

DEFAULT_GAP = 0.1
"""The default step in toxicity between the target and its neighbours."""
SMALLEST_GAP = 0.001
"""The smallest step that may be asked for, and the least room between the target and 0 or 1."""

# The usual set is the full one if that has at most 100 scenarios, and otherwise a sample of 50.
# These limit how long a first simulation takes.
_LARGEST_USUAL_SET = 100
_USUAL_SAMPLE = 50


def full_set(project: Project, gap: float = DEFAULT_GAP) -> tuple[Scenario, ...]:
    """Return a scenario with the target on each antichain, the all-too-toxic one first.

    Each is strictly monotone and inside (0, 1). Combinations below the antichain are under the
    target, and all others over it. The nearest on each side are one `gap` away, and so is each
    further step along a chain; where there is no room for that, the steps shrink.

    A control is one step below the lowest combination, or at the target when all are too toxic.
    On the excess scale it keeps the first design's prior toxicity throughout.
    """
    antichains = list(islice(every_antichain(project.grid), limits.SCENARIOS + 1))
    if len(antichains) > limits.SCENARIOS:
        count = count_antichains(project.grid)
        many = "too many scenarios to count" if count is None else f"{count:,} scenarios"
        raise InputError(
            f"the full set for this grid has {many}, and the limit is {limits.SCENARIOS:,}: "
            "take a sample instead"
        )
    return _scenarios(project, antichains, gap)


def sample_set(
    project: Project, count: int, gap: float = DEFAULT_GAP, seed: int | None = None
) -> tuple[Scenario, ...]:
    """Return `count` of the full set, on a grid of any size. The default seed is the project's."""
    if not 1 <= count <= limits.SCENARIOS:
        cause = f"must be from 1 to {limits.SCENARIOS:,} scenarios, not {count:,}"
        raise InputError([Problem(("sample",), cause)])
    antichains = sample_antichains(project.grid, count, project.seed if seed is None else seed)
    return _scenarios(project, antichains, gap)


def usual_set(project: Project) -> tuple[Scenario, ...]:
    """Return the full set, or a sample of it on a large grid."""
    count = count_antichains(project.grid)
    if count is not None and count <= _LARGEST_USUAL_SET:
        return full_set(project)
    return sample_set(project, _USUAL_SAMPLE)


def target_name(antichain: Antichain) -> str:
    """Return a scenario's name, such as "Target at 3/5".

    It has no commas, so that it can stand in a list on the command line.
    """
    return f"Target at {'/'.join(map(str, antichain))}" if antichain else "All too toxic"


def renumbered_name(name: str, renumber: Mapping[int, int]) -> str:
    """Return a generated name with its combinations renumbered, and any other name as it is.

    `renumber` gives each old number its new one, and lacks those that have left the grid.
    """
    match = re.match(r"Target at ([0-9]+(?:/[0-9]+)*)(?= |$)", name)
    if not match:
        return name
    old = map(int, match[1].split("/"))
    kept = tuple(sorted(renumber[each] for each in old if each in renumber))
    return (target_name(kept) if kept else "Target removed") + name[match.end() :]


def _scenarios(
    project: Project, antichains: Iterable[Antichain], gap: float
) -> tuple[Scenario, ...]:
    """Return a named scenario for each antichain, the smallest antichains first."""
    _check_room(project, gap)
    below = project.grid.below
    return uniquely_named(
        (target_name(antichain), _scenario(project, _steps(below, antichain), gap))
        for antichain in sorted(antichains, key=lambda antichain: (len(antichain), antichain))
    )


def _check_room(project: Project, gap: float) -> None:
    """Raise `InputError` if the gap or the target leaves no room for scenarios."""
    if not SMALLEST_GAP <= gap < 1:
        cause = f"must be at least {SMALLEST_GAP:g} and less than 1, not {gap:g}"
        raise InputError([Problem(("gap",), cause)])
    check_target(project)


def check_target(project: Project) -> None:
    """Raise `InputError` if the target is too near 0 or 1 to have toxicities on both sides."""
    if not SMALLEST_GAP <= project.trial.target <= 1 - SMALLEST_GAP:
        cause = f"must be from {SMALLEST_GAP:g} to {1 - SMALLEST_GAP:g} to leave room for scenarios"
        raise InputError([Problem(("trial", "target"), cause)])


def _steps(below: Flags, antichain: Antichain) -> Ints:
    """Return how many steps each combination is over (+) or under (-) the target.

    Steps are counted along the longest chain. `below[i, j]` says that i + 1 is below j + 1.
    """
    at_target = np.isin(np.arange(1, len(below) + 1), antichain)
    under = np.asarray(below[:, at_target].any(axis=1))
    over = ~under & ~at_target
    return _layers(below, over) - _layers(below.T, under)


def _layers(before: Flags, among: Flags) -> Ints:
    """Return each combination's layer within the set `among`, or 0 if it is not in the set.

    Layer 1 has those with none of the set before them, layer 2 those with only layer 1 before them,
    and so on. `before[i, j]` says that i comes before j.
    """
    layers = np.zeros(len(among), dtype=np.int64)
    while among.any():
        layers += among
        among = among & before[among].any(axis=0)
    return layers


def _scenario(project: Project, steps: Ints, gap: float) -> Scenario:
    """Return the scenario whose combinations are so many `steps` over or under the target."""
    trial = project.trial
    control = control_toxicity(project) if trial.excess else None
    at_target = trial.target if control is None else round(control + trial.target, 12)
    # On the absolute scale, a control is one more arm: a step below the lowest combination.
    control_takes_a_step = trial.control is not None and not trial.excess
    if control_takes_a_step:
        steps = np.append(steps, steps.min() - 1)
    over = _distances(np.maximum(steps, 0), gap, 1 - at_target)
    under = _distances(np.maximum(-steps, 0), gap, trial.target)
    values = np.where(steps == 0, at_target, (at_target + over - under).round(12)).tolist()
    if control_takes_a_step:
        control = values.pop()
    return Scenario(name="Generated", toxicity=tuple(values), control=control)


def _distances(steps: Ints, gap: float, room: float) -> Floats:
    """Return the distance from the target after each number of steps, on one side of it.

    A step is `gap` if that fits. Otherwise it shrinks, so that every distance is less than `room`.
    The first step keeps its size if it can, since it decides how hard the target is to pick out.
    """
    most_steps = max(int(steps.max()), 1)
    margin = SMALLEST_GAP / 2
    first = later = gap
    if room - gap <= margin:
        first = round_down(room / (most_steps + 1), digits=1)
    if room - most_steps * gap <= margin:
        later = round_down((room - first) / most_steps, digits=1)
    return np.where(steps > 0, first + (steps - 1) * later, 0.0)


def control_toxicity(project: Project) -> float:
    """Return the control's true toxicity, for scenarios whose target is an excess over it.

    It is the first design's prior guess, but never more than (1 - target) / 2, which leaves room
    above the target. A design without such a guess gets that bound.
    """
    prior = project.design().control_toxicity
    return min(prior or 1.0, round_down((1 - project.trial.target) / 2))
