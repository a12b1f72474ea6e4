"""Exports a simulation's results. Proportions are 0 to 1, at full precision."""

from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

from poblrm import limits
from poblrm.errors import InputError
from poblrm.project import DesignResult, Project, Results, ScenarioResult
from poblrm.tables.export.writing import Item, NamedTable, is_workbook, write_tables
from poblrm.trial import Stop
from poblrm.values import unique_name

_KEYS = ("design", "versus", "scenario", "combination", "label")
_SAFETY = ("patients_at_overdose", "raised_after_toxicity")
_BYTES_PER_ARM = 80
_BYTES_PER_SCENARIO = 1_000


def check_room(project: Project, designs: int) -> None:
    """Refuse a run whose results could make the project too large to save."""
    each = len(project.scenarios) * (_BYTES_PER_ARM * len(project.arms) + _BYTES_PER_SCENARIO)
    most = int(0.9 * limits.FILE_BYTES) // max(1, each)
    if designs > most:
        raise InputError(
            f"The results would be too large to save with the project: compare at most {most} "
            "designs at a time, or use fewer scenarios."
        )


def write_results(results: Results, path: Path, note: str = "") -> None:
    """A sheet for each table in an .xlsx file, or one tidy table in a .csv file."""
    tables = [_summary(results), _by_scenario(results), _by_arm(results)]
    if len(results.designs) > 1:
        tables.append(_differences(results))
    run: dict[str, Item] = {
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
        header = ["table", *_KEYS, "measure", "value", *run]
        rows = [[*row, *run.values()] for table in tables for row in _tidy(table)]
        write_tables([NamedTable("Results", header, rows)], path)


def design_labels(results: Results) -> list[str]:
    """The benchmark's label is told apart from that of a design named "Benchmark"."""
    names = [each.design for each in results.designs if each.design]
    return [each.design or unique_name(each.label, names) for each in results.designs]


def _labelled(results: Results) -> list[tuple[str, DesignResult]]:
    return list(zip(design_labels(results), results.designs, strict=True))


def _tidy(table: NamedTable) -> Iterator[list[Item]]:
    for row in table.rows:
        items = dict(zip(table.header, row, strict=True))
        keys = [items.pop(key, None) for key in _KEYS]
        for measure, value in items.items():
            if value is not None:
                yield [table.name, *keys, measure, value]


def _summary(results: Results) -> NamedTable:
    measures = ["pcs_geometric", "pcs_arithmetic", "selects_overdose", "treated_at_overdose"]
    header = ["design", *(name + suffix for name in measures for suffix in ("", "_se")), *_SAFETY]
    return NamedTable("Summary", header, [_summary_row(*each) for each in _labelled(results)])


def _summary_row(label: str, design: DesignResult) -> list[Item]:
    return [
        label,
        *design.pcs_geometric,
        *design.pcs_arithmetic,
        *design.selects_overdose,
        *(design.treated_at_overdose or (None, None)),
        *(getattr(design, key) for key in _SAFETY),
    ]


def _by_scenario(results: Results) -> NamedTable:
    header = [
        *("design", "scenario", "pcs", "pcs_se", "stopped", "stop_is_correct"),
        *("selects_overdose", "selects_overdose_se"),
        *("treated_at_overdose", "treated_at_overdose_se", "sample_size"),
        *(f"ended_{stop.replace('-', '_')}" for stop in Stop),
        *_SAFETY,
    ]
    rows = [
        [label, *_scenario_row(each)]
        for label, design in _labelled(results)
        for each in design.scenarios
    ]
    return NamedTable(
        "By scenario", header, [row + [None] * (len(header) - len(row)) for row in rows]
    )


def _scenario_row(result: ScenarioResult) -> list[Item]:
    row: list[Item] = [result.name, result.pcs, result.pcs_se]
    row += [result.stopped, int(result.stop_is_correct)]
    row += [result.selects_overdose, result.selects_overdose_se]
    if given := result.treatment:
        row += [given.treated_at_overdose, given.treated_at_overdose_se, given.sample_size]
        row += [given.stops.get(stop, 0.0) for stop in Stop]
        row += [getattr(given, key) for key in _SAFETY]
    return row


def _by_arm(results: Results) -> NamedTable:
    header = ["design", "scenario", "combination", "label"]
    header += ["toxicity", "correct", "selection", "patients", "dlts"]
    rows: list[list[Item]] = [
        [
            *(label, each.name, arm, results.grid.label(arm)),
            *(each.truth[at], int(arm in each.correct), each.selection[at]),
            each.treatment.patients[at] if each.treatment else None,
            each.treatment.dlts[at] if each.treatment else None,
        ]
        for label, design in _labelled(results)
        for each in design.scenarios
        for at, arm in enumerate(results.arms)
    ]
    return NamedTable("By arm", header, rows)


def _differences(results: Results) -> NamedTable:
    """The PCS of `design` less that of `versus`. The row with no scenario is their mean."""
    rows: list[list[Item]] = []
    for (first, design), (second, versus) in combinations(enumerate(design_labels(results)), 2):
        names = [*(each.name for each in results.designs[0].scenarios), None]
        gaps = [*results.differences(first, second), results.mean_difference(first, second)]
        for name, gap in zip(names, gaps, strict=True):
            rows.append([design, versus, name, *gap])
    header = ["design", "versus", "scenario", "pcs_difference", "pcs_difference_se"]
    return NamedTable("Paired differences", header, rows)
