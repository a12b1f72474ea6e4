"""Carries a project's scenarios over to a changed dose grid.

A scenario gives a supposed true toxicity for each combination. A combination that is kept keeps its
toxicity. One that is new gets a made-up value between those of its neighbours, and "(filled in)" is
added to the scenario's name to say so.

A scenario's `correct` lists the arms that the user has set by hand as correct to select. None
leaves that to the toxicities, and an empty list means that stopping is correct.
`change.new_numbers` has the new number of each kept combination, by its old one, and `change.added`
has the new ones.
"""

import numpy as np

from poblrm.arrays import Floats
from poblrm.editing.edited import FILLED_IN, marked_filled_in, quoted
from poblrm.editing.grid_change import GridChange
from poblrm.scenario_sets import renumbered_name
from poblrm.trial import Scenario
from poblrm.values import uniquely_named

_LARGEST_STEP = 0.1
"""How far a made-up toxicity may go beyond its neighbours, when they are all on one side of it."""

_SHORT_DECIMALS = range(2, 7)
"""The decimals that are tried in turn for a made-up toxicity, so that it is short to read."""
_FULL_DECIMALS = 12
"""The decimals to keep if none of those will do. They only drop floating-point noise."""


def regridded_scenarios(
    scenarios: tuple[Scenario, ...], change: GridChange, notes: list[str]
) -> tuple[Scenario, ...]:
    """Return the scenarios for the new grid, and append to `notes` what the user should check."""
    if not scenarios:
        return ()
    # A generated name, such as "Target at 2/4", holds combinations' numbers too.
    carried = uniquely_named(
        (renumbered_name(scenario.name, change.new_numbers), _carried_over(scenario, change))
        for scenario in scenarios
    )
    lost_an_answer = [
        old.name
        for old, new in zip(scenarios, carried, strict=True)
        if len(old.correct or ()) != len(new.correct or ())
    ]
    if lost_an_answer:
        notes.append(f"A hand-set correct combination is gone from {quoted(lost_an_answer)}.")
    if change.reordered:
        notes.append("Toxicities stayed with their doses: check that they still rise.")
    if change.removed:
        notes.append("The scenarios lost the removed combinations: check their answers.")
    if change.added:
        notes.append(
            "The new combinations' toxicities were filled in from their neighbours, and the "
            f'scenarios are marked "{FILLED_IN}": check them, or generate a new set.'
        )
        return marked_filled_in(carried)
    return carried


def _carried_over(scenario: Scenario, change: GridChange) -> Scenario:
    """Return the scenario with its toxicities and any hand-set correct arms on the new grid."""
    correct = scenario.correct
    if correct:
        kept = tuple(change.new_numbers[arm] for arm in correct if arm in change.new_numbers)
        # An emptied list would come to mean that stopping is correct.
        correct = kept or None
    return scenario.edit(toxicity=_toxicities(scenario, change), correct=correct)


def _toxicities(scenario: Scenario, change: GridChange) -> tuple[float, ...]:
    """Return a toxicity for each combination of the new grid.

    The added ones are filled in one by one, and each then counts as a neighbour of the next.
    """
    toxicities = np.full(change.new.size, np.nan)
    for old_number, toxicity in enumerate(scenario.toxicity, 1):
        if old_number in change.new_numbers:
            toxicities[change.new_numbers[old_number] - 1] = toxicity
    below = change.new.below  # [i, j]: combination i + 1 is below j + 1.
    for added in change.added:
        known = ~np.isnan(toxicities)
        lower = toxicities[below[:, added - 1] & known]
        higher = toxicities[below[added - 1, :] & known]
        toxicities[added - 1] = _made_up_toxicity(lower, higher, scenario.control)
    return tuple(toxicities.tolist())


def _made_up_toxicity(lower: Floats, higher: Floats, control: float | None) -> float:
    """Return a toxicity for a new combination, from those of the combinations below and above it.

    It is midway between a floor (the most toxic below, the control, or 0) and a ceiling (the least
    toxic above, or 1). At the top or the bottom of the grid it stays near its neighbours.
    """
    floor = float(lower.max(initial=control or 0.0))
    ceiling = float(higher.min(initial=1.0))
    value = (floor + ceiling) / 2
    if lower.size and not higher.size:
        value = min(value, floor + _LARGEST_STEP)
    elif higher.size and not lower.size:
        value = max(value, ceiling - _LARGEST_STEP)
    return _rounded_between(value, floor, ceiling)


def _rounded_between(value: float, floor: float, ceiling: float) -> float:
    """Return the value to the fewest decimals that leave it strictly between the two limits.

    That is from two to six. If none does, as when the limits are equal, it keeps twelve.
    """
    for decimals in _SHORT_DECIMALS:
        rounded = round(value, decimals)
        if floor < rounded < ceiling:
            return rounded
    return round(value, _FULL_DECIMALS)
