"""Scenarios with the target on every antichain of the grid, or on a sample of them."""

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
SMALLEST_GAP = 0.001
_USUAL_MOST, _SAMPLED = 100, 50


def full_set(project: Project, gap: float = DEFAULT_GAP) -> tuple[Scenario, ...]:
    """One scenario with the target on each antichain, the all-too-toxic one first.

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
    """`count` of the full set, on a grid of any size. The default seed is the project's."""
    if not 1 <= count <= limits.SCENARIOS:
        cause = f"must be from 1 to {limits.SCENARIOS:,} scenarios, not {count:,}"
        raise InputError([Problem(("sample",), cause)])
    antichains = sample_antichains(project.grid, count, project.seed if seed is None else seed)
    return _scenarios(project, antichains, gap)


def usual_set(project: Project) -> tuple[Scenario, ...]:
    """The full set, or a sample of it on a large grid."""
    count = count_antichains(project.grid)
    return full_set(project) if count and count <= _USUAL_MOST else sample_set(project, _SAMPLED)


def target_name(antichain: Antichain) -> str:
    """Without commas, so that the name can stand in a list on the command line."""
    return f"Target at {'/'.join(map(str, antichain))}" if antichain else "All too toxic"


def renumbered_name(name: str, renumber: Mapping[int, int]) -> str:
    """A generated name lists combinations by number, so it must be renumbered with them."""
    match = re.match(r"Target at ([0-9]+(?:/[0-9]+)*)(?= |$)", name)
    if not match:
        return name
    old = map(int, match[1].split("/"))
    kept = tuple(sorted(renumber[each] for each in old if each in renumber))
    return (target_name(kept) if kept else "Target removed") + name[match.end() :]


def _scenarios(
    project: Project, antichains: Iterable[Antichain], gap: float
) -> tuple[Scenario, ...]:
    _check_room(project, gap)
    below = project.grid.below
    return uniquely_named(
        (target_name(antichain), _scenario(project, _steps(below, antichain), gap))
        for antichain in sorted(antichains, key=lambda antichain: (len(antichain), antichain))
    )


def _check_room(project: Project, gap: float) -> None:
    if not SMALLEST_GAP <= gap < 1:
        cause = f"must be at least {SMALLEST_GAP:g} and less than 1, not {gap:g}"
        raise InputError([Problem(("gap",), cause)])
    check_target(project)


def check_target(project: Project) -> None:
    if not SMALLEST_GAP <= project.trial.target <= 1 - SMALLEST_GAP:
        cause = f"must be from {SMALLEST_GAP:g} to {1 - SMALLEST_GAP:g} to leave room for scenarios"
        raise InputError([Problem(("trial", "target"), cause)])


def _steps(below: Flags, antichain: Antichain) -> Ints:
    """How far each combination is over (+) or under (-) the target, along the longest chain."""
    at_target = np.isin(np.arange(1, len(below) + 1), antichain)
    under = np.asarray(below[:, at_target].any(axis=1))
    return _layers(below, ~under & ~at_target) - _layers(below.T, under)


def _layers(before: Flags, among: Flags) -> Ints:
    """1 for those of `among` with none of the rest before them, 2 for the next, and so on."""
    layers = np.zeros(len(among), dtype=np.int64)
    while among.any():
        layers += among
        among = among & before[among].any(axis=0)
    return layers


def _scenario(project: Project, steps: Ints, gap: float) -> Scenario:
    trial = project.trial
    control = control_toxicity(project) if trial.excess else None
    level = trial.target if control is None else round(control + trial.target, 12)
    stepped_control = trial.control is not None and not trial.excess
    if stepped_control:
        steps = np.append(steps, steps.min() - 1)
    over = _distances(np.maximum(steps, 0), gap, 1 - level)
    under = _distances(np.maximum(-steps, 0), gap, trial.target)
    values = np.where(steps == 0, level, (level + over - under).round(12)).tolist()
    if stepped_control:
        control = values.pop()
    return Scenario(name="Generated", toxicity=tuple(values), control=control)


def _distances(steps: Ints, gap: float, room: float) -> Floats:
    """The distance from the target after so many steps, always less than `room`."""
    most = max(int(steps.max()), 1)
    first = gap if room - gap > SMALLEST_GAP / 2 else round_down(room / (most + 1), 1)
    later = gap if room - most * gap > SMALLEST_GAP / 2 else round_down((room - first) / most, 1)
    return np.where(steps > 0, first + (steps - 1) * later, 0.0)


def control_toxicity(project: Project) -> float:
    prior = project.design().control_toxicity
    return min(prior or 1.0, round_down((1 - project.trial.target) / 2))
