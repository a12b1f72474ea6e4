"""The design report's appendix of long tables, each with a row for every simulated scenario.

The report's own design comes first in the results, and the comparator (BOIN) second.

A *scenario* is a supposed true toxicity for every *arm*: each combination, and any control. A
*measure* is one figure of a design's behaviour, such as PCS, the probability of correct selection.
The table *by class* groups the arms as under, in or over the design's target *band*, if it has one.
"""

import math
from collections.abc import Iterator, Sequence

from poblrm import measures
from poblrm.measures import Measure
from poblrm.project import Results
from poblrm_gui.figures.results import arm_tables, tables
from poblrm_gui.figures.results.arm_tables import FIRST_ARM_COLUMN
from poblrm_gui.reports.model import Block, Paragraph, Table
from poblrm_gui.reports.parts import table_of
from poblrm_gui.widgets.table import Marks

_MOST_CELLS_BY_ARM = 2_500
"""With more scenarios times arms than this, the tables by arm are left out for length."""
_MOST_ARMS_ACROSS = 13
"""A table with more columns of figures is split into parts, to fit across the page."""


def result_tables(results: Results, designs: int) -> Iterator[Block]:
    """Yield the measures of the first so many designs, and then the first one's figures by arm."""
    for design in range(designs):
        yield _measures_table(results, design)
    band = results.designs[0].band
    if band:
        lower, upper = band
        caption = (
            "The design’s selections, and its mean patients and DLTs, by their true toxicity. On "
            f"target is above {lower:g} and at most {upper:g}."
        )
        yield table_of(arm_tables.by_class(results, 0), caption)
    if len(results.scenario_names) * len(results.arms) > _MOST_CELLS_BY_ARM:
        yield Paragraph("The tables by arm are too large to print. The Simulate page exports them.")
    else:
        yield from _tables_by_arm(results)


def _measures_table(results: Results, design: int) -> Table:
    """Return every measure that one design has, beginning with those that it is compared on."""
    result = results.designs[design]
    available = [
        measure
        for measure in measures.measures_for([result])
        if measure.by_scenario(result, results.trials)
    ]
    if result.band:
        # The trials with no MTD belong in the table by class, which comes with a band.
        available.remove(measures.NO_MTD)
    # A measure has `averages` if its mean over the scenarios is reported. Those are the ones that
    # designs are compared on.
    shown = [measure for measure in available if measure.averages]
    shown += [measure for measure in available if not measure.averages]
    columns = [tables.cells_by_scenario(measure, result, results.trials) for measure in shown]
    rows = [
        [name, *(column[row] for column in columns)]
        for row, name in enumerate(results.scenario_names)
    ]
    caption = f"{'The design' if design == 0 else result.label} in each scenario."
    return Table(caption, ["Scenario", *map(_heading, shown)], rows, note=tables.INTERVAL)


def _heading(measure: Measure) -> str:
    """Return a measure's title and any "(%)". The report's terms spell out "PCS"."""
    name = measure.heading if measure is measures.PCS else measure.title
    return f"{name} (%)" if measure.is_share else name


def _tables_by_arm(results: Results) -> Iterator[Table]:
    """Yield the true toxicities, and the first design's selections and patients."""
    selection = arm_tables.selection(results, 0)
    # The page's tables end with a column that is no arm: "None" for selection, or else a total.
    arms_and_none = selection.headers[FIRST_ARM_COLUMN:]
    arms = arms_and_none[:-1]
    scenarios = results.designs[0].scenarios
    truths = [[f"{100 * value:.4g}" for value in scenario.truth] for scenario in scenarios]
    selected = [row[FIRST_ARM_COLUMN:] for row in selection.rows]
    patients = [row[FIRST_ARM_COLUMN:-1] for row in arm_tables.patients(results, 0).rows]
    for caption, headings, cells in (
        ("True toxicity (%), by combination", arms, truths),
        ("Trials that select each combination, or none (%)", arms_and_none, selected),
        ("Mean number of patients, by combination", arms, patients),
    ):
        yield from _in_parts(caption, results.scenario_names, headings, cells, selection.marks)


def _in_parts(
    caption: str,
    scenarios: Sequence[str],
    headings: Sequence[str],
    cells: Sequence[Sequence[str]],
    correct: Marks,
) -> Iterator[Table]:
    """Yield a table in as many equal parts as it takes to fit across the page.

    `cells` are by scenario and heading. `correct` has the cells to mark, by their places in the
    page's table of selection.
    """
    part_count = math.ceil(len(headings) / _MOST_ARMS_ACROSS)
    width = math.ceil(len(headings) / part_count)
    for part, start in enumerate(range(0, len(headings), width), 1):
        shown = headings[start : start + width]
        rows = [
            [name, *row[start : start + width]] for name, row in zip(scenarios, cells, strict=True)
        ]
        # Column 0 has the scenario's name.
        marks: Marks = {
            (row, 1 + offset): "good"
            for row in range(len(scenarios))
            for offset in range(len(shown))
            if (row, FIRST_ARM_COLUMN + start + offset) in correct
        }
        title = f"{caption}, part {part}" if part_count > 1 else caption
        yield Table(f"{title}. Correct outcomes are in bold.", ["Scenario", *shown], rows, marks)
