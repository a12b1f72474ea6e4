"""Exports a simulation's results, as an XLSX workbook or as one long CSV table.

The columns of measures come from the table in `poblrm.measures`. Proportions are 0 to 1, at
full precision. A cell is empty where a design lacks the figure, as the benchmark lacks all those
about patients.

A *measure* is one figure for each design and scenario, such as the probability of correct
selection (PCS): the share of simulated trials that select an arm closest to the target, or rightly
stop. Designs meet the same simulated patients, so their differences in PCS are *paired*. An *arm*
is a combination or the control. The *benchmark* is an ideal design that treats no patients.

A *scenario* is a supposed true toxicity for every arm. `results.designs` has a result for each
design, and that has one for each scenario. A scenario's `truth` and `selection` (the share of
trials that select each arm) are in the order of `results.arms`. Its `treatment` has the mean
patients and DLTs at each arm and the share of trials that ended for each reason, and is None for
the benchmark.
"""

from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

from poblrm import measures
from poblrm.project import DesignResult, Results
from poblrm.tables.export.writing import Item, NamedTable, is_workbook, write_tables
from poblrm.trial import Stop

Row = dict[str, Item]
"""One row's values, by the heading of the column."""

_IDENTIFYING_COLUMNS = ("design", "versus", "scenario", "combination", "label")
"""The columns that say what a row is about. Every other column holds a figure."""


def write_results(results: Results, path: Path, note: str = "") -> None:
    """Write a sheet for each table to an .xlsx file, or a row for each figure to a .csv file.

    Any `note`, such as that the results are out of date, goes with the details of the run.
    """
    tables = [
        _table("Summary", _summary_rows(results)),
        _table("By scenario", _scenario_rows(results)),
        _table("By arm", _arm_rows(results)),
    ]
    if len(results.designs) > 1:
        tables.append(_table("Paired differences", _difference_rows(results)))
    run: Row = {
        "trials": results.trials,
        # As text, since a spreadsheet keeps only 15 digits of a number.
        "seed": str(results.seed),
        "version": results.version,
    }
    if note:
        run["note"] = note
    if is_workbook(path):
        write_tables([*tables, NamedTable("Run", list(run), [list(run.values())])], path)
    else:
        header = ["table", *_IDENTIFYING_COLUMNS, "measure", "value", *run]
        rows = [[*row, *run.values()] for table in tables for row in _row_for_each_figure(table)]
        write_tables([NamedTable("Results", header, rows)], path)


def _table(name: str, rows: Iterator[Row]) -> NamedTable:
    """Return a table of rows that all have the same columns. There must be at least one."""
    first = next(rows)
    return NamedTable(name, list(first), [list(row.values()) for row in (first, *rows)])


def _row_for_each_figure(table: NamedTable) -> Iterator[list[Item]]:
    """Yield the table's name, the identifying columns, a measure and its value, for each figure."""
    for row in table.rows:
        cells = dict(zip(table.header, row, strict=True))
        identity = [cells.get(column) for column in _IDENTIFYING_COLUMNS]
        for column, value in cells.items():
            if column not in _IDENTIFYING_COLUMNS and value is not None:
                yield [table.name, *identity, column, value]


def _labelled_designs(results: Results) -> list[tuple[str, DesignResult]]:
    return list(zip(results.labels, results.designs, strict=True))


def _summary_rows(results: Results) -> Iterator[Row]:
    """Yield each design's means over the scenarios."""
    for label, design in _labelled_designs(results):
        yield {"design": label, **measures.mean_figures(results, design)}


def _scenario_rows(results: Results) -> Iterator[Row]:
    """Yield the measures of each design in each scenario, and why its trials ended."""
    exported = measures.measures_for(results.designs)
    for label, design in _labelled_designs(results):
        # For each column's key that this design has, a list with a value for each scenario.
        columns = measures.scenario_columns(design, results.trials)
        for index, scenario in enumerate(design.scenarios):
            row: Row = {"design": label, "scenario": scenario.name}
            for measure in exported:
                for key in measure.column_keys:
                    row[key] = columns[key][index] if key in columns else None
                # Two kinds of column are not measures, and each is placed after the measure that it
                # explains: whether stopping is correct in this scenario, and the share of trials
                # that ended for each reason.
                if measure is measures.STOPPED:
                    row["stop_is_correct"] = int(scenario.stop_is_correct)
                if measure is measures.SAMPLE_SIZE:
                    treatment = scenario.treatment
                    for stop in Stop:
                        share = treatment.stops.get(stop, 0.0) if treatment else None
                        row[f"ended_{stop.replace('-', '_')}"] = share
            yield row


def _arm_rows(results: Results) -> Iterator[Row]:
    """Yield the figures of each design, in each scenario, at each arm."""
    for label, design in _labelled_designs(results):
        for scenario in design.scenarios:
            treatment = scenario.treatment
            for index, arm in enumerate(results.arms):
                yield {
                    "design": label,
                    "scenario": scenario.name,
                    "combination": arm,
                    "label": results.grid.label(arm),
                    "toxicity": scenario.truth[index],
                    "correct": int(arm in scenario.correct),
                    "selection": scenario.selection[index],
                    "patients": treatment.patients[index] if treatment else None,
                    "dlts": treatment.dlts[index] if treatment else None,
                }


def _difference_rows(results: Results) -> Iterator[Row]:
    """Yield the PCS of `design` less that of `versus`. The row with no scenario is their mean."""
    labels = results.labels
    for first, second in combinations(range(len(labels)), 2):
        scenarios = [*results.scenario_names, None]
        gaps = [*results.differences(first, second), results.mean_difference(first, second)]
        for scenario, gap in zip(scenarios, gaps, strict=True):
            yield {
                "design": labels[first],
                "versus": labels[second],
                "scenario": scenario,
                "pcs_difference": gap.value,
                "pcs_difference_se": gap.se,
            }
