"""Turns what a script passes into the engine's values."""

import os
from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from poblrm.errors import InputError, Problem
from poblrm.project import Project
from poblrm.tables import Choices, Reading, examine_cohorts, read_scenarios
from poblrm.trial import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame

Table: TypeAlias = "str | os.PathLike[str] | DataFrame"
"""The path of a CSV or XLSX file, or a data frame with the same columns."""


def whole(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError([Problem((name,), f"must be an integer, not {value!r}")])
    return int(value)


def optional(name: str, value: object) -> int | None:
    return None if value is None else whole(name, value)


def run_settings(
    trials: object, seed: object, workers: object
) -> tuple[int, int | None, int | None]:
    return whole("trials", trials), optional("seed", seed), optional("workers", workers)


def plain(value: Any) -> Any:
    """As JSON would hold it, so that NumPy's numbers and arrays are as good as Python's."""
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if hasattr(value, "tolist"):
        return value.tolist()
    return [plain(each) for each in value] if isinstance(value, list | tuple | range) else value


def reading(
    cohorts: "Table | None", project: Project, columns: Mapping[str, str] | None
) -> Reading | None:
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
    source = _source("scenarios", table)
    try:
        return read_scenarios(source, project.edit(scenarios=()))
    except InputError as error:
        raise error if error.source else error.within("scenarios") from None


def _source(name: str, table: object) -> Path | str:
    from pandas import DataFrame

    if isinstance(table, str | os.PathLike):
        return Path(table)
    if not isinstance(table, DataFrame):
        raise TypeError(f"{name} must be a path or a DataFrame, not a {type(table).__name__}")
    # An index with a name is data, as after `groupby`.
    return table.to_csv(index=any(table.index.names))
