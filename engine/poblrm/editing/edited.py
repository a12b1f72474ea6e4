"""What an edit of a project returns, and the wording that the edits' notes share.

One edit can force others: a new dose level, for example, needs a toxicity in every scenario. The
program makes those changes itself, and tells the user of each in a *note*.
"""

from collections.abc import Iterable
from typing import NamedTuple

from poblrm.project import Project
from poblrm.trial import Scenario
from poblrm.values import listed, uniquely_named

FILLED_IN = "(filled in)"
"""Ends the name of a scenario that holds a toxicity which the program had to make up."""

_LONGEST_MARKED_NAME = 170
"""A name is cut to this length, to leave room for "(filled in)" and for a number after it."""


class Edited(NamedTuple):
    """The project after an edit, with the notes on what else had to change."""

    project: Project
    notes: tuple[str, ...] = ()
    """Sentences on whatever was replaced, dropped or filled in. Show them to the user."""


def quoted(names: Iterable[str]) -> str:
    """Return the names as a list in a sentence, each in double quotes."""
    return listed(f'"{name}"' for name in names)


def marked_filled_in(scenarios: Iterable[Scenario]) -> tuple[Scenario, ...]:
    """Return the scenarios with `FILLED_IN` in their names, which stay distinct."""
    return uniquely_named((_marked(scenario.name), scenario) for scenario in scenarios)


def _marked(name: str) -> str:
    """Return "Steep (filled in)" for "Steep". A name that has those words already is kept."""
    if FILLED_IN in name:
        return name
    return f"{name[:_LONGEST_MARKED_NAME]} {FILLED_IN}"
