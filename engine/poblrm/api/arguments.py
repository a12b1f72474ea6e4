"""Checks the arguments that a script passes to the public API, and turns them into engine values.

A script may hold NumPy's numbers and pandas' tables, where the engine takes plain Python values and
the text of a table. A bad value raises `InputError` with the argument's name.
"""

import os
from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from poblrm.errors import InputError, Problem
from poblrm.project import Project
from poblrm.tables import Choices, Reading, examine_cohorts, read_scenarios
from poblrm.trial import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame

Table: TypeAlias = "str | os.PathLike[str] | DataFrame"
"""The path of a CSV or XLSX file, or a data frame with the same columns."""


class RunSettings(NamedTuple):
    """The arguments that every simulation takes."""

    trials: int
    seed: int | None
    workers: int | None


def whole(name: str, value: object) -> int:
    """Return the argument `name` as an integer. Any other type is refused, even a boolean."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError([Problem((name,), f"must be an integer, not {value!r}")])
    return int(value)


def optional_whole(name: str, value: object) -> int | None:
    """Return the argument `name` as an integer, or None if it is None."""
    return None if value is None else whole(name, value)


def run_settings(trials: object, seed: object, workers: object) -> RunSettings:
    """Return the three arguments as integers. The last two may be None, for their defaults."""
    return RunSettings(
        whole("trials", trials), optional_whole("seed", seed), optional_whole("workers", workers)
    )


def plain(value: Any) -> Any:
    """Return the value as JSON would hold it: dictionaries, lists and Python's own numbers."""
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if hasattr(value, "tolist"):  # A NumPy number or array, or a pandas series.
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(each) for each in value]
    return value


def dose_labels(doses: object) -> Any:
    """Return a list of doses as the grid's labels, so that 200 and 200.0 both become "200".

    Whatever is not a list is left as it is, for the engine to use or refuse.
    """
    given = plain(doses)
    if not isinstance(given, list):
        return given
    # Twelve digits hide floating-point error, as in 0.1 + 0.2.
    return [f"{dose:.12g}" if isinstance(dose, int | float) else dose for dose in given]


def reading(
    cohorts: "Table | None", project: Project, columns: Mapping[str, str] | None
) -> Reading | None:
    """Return the cohorts in a table, with what each column was read as, or None without a table.

    `columns` says what some of the table's headings mean. Raise `InputError` if the table cannot be
    read, or if `columns` comes without one.
    """
    if cohorts is None:
        if columns:
            raise InputError("columns says how to read cohorts, and there are none to read")
        return None
    source = _source("cohorts", cohorts)
    try:
        return examine_cohorts(source, project, Choices(columns or {})).checked()
    except InputError as error:
        raise error if error.source else error.within("cohorts") from None


def scenarios_in(table: Table, project: Project) -> tuple[Scenario, ...]:
    """Return the scenarios in a table, read as if the project had none of its own."""
    source = _source("scenarios", table)
    try:
        return read_scenarios(source, project.edit(scenarios=()))
    except InputError as error:
        raise error if error.source else error.within("scenarios") from None


def _source(name: str, table: object) -> Path | str:
    """Return what the engine's readers take: a file's path, or a data frame's text as CSV."""
    from pandas import DataFrame

    if isinstance(table, str | os.PathLike):
        return Path(table)
    if not isinstance(table, DataFrame):
        raise TypeError(f"{name} must be a path or a DataFrame, not a {type(table).__name__}")
    # An index with a name is data, as after `groupby`.
    return table.to_csv(index=any(table.index.names))
