"""The design report's appendix of long tables."""

from collections.abc import Iterator

from poblrm.project import Results
from poblrm_gui.figures.results import measures, tables
from poblrm_gui.reports.model import Block, Paragraph, Table
from poblrm_gui.reports.parts import table_of
from poblrm_gui.widgets.numbers import decimal
from poblrm_gui.widgets.table import Marks

_MOST_CELLS = 2_500
_COLUMNS = 13


def result_tables(results: Results, designs: int) -> Iterator[Block]:
    """By scenario for the first so many designs, and by arm for the first."""
    yield from (_by_scenario(results, design) for design in range(designs))
    if band := results.designs[0].band:
        caption = (
            "The design’s selections, and its mean patients and DLTs, by their true toxicity. On "
            f"target is above {band[0]:g} and at most {band[1]:g}."
        )
        yield table_of(tables.by_class(results, 0), caption)
    if len(results.designs[0].scenarios) * len(results.arms) > _MOST_CELLS:
        yield Paragraph("The tables by arm are too large to print. The Simulate page exports them.")
    else:
        yield from _by_arm(results)


def _by_scenario(results: Results, design: int) -> Table:
    shown = [each for each in (of(results) for of in measures.EVERY) if design in each.series]
    rows = [
        [
            each.name,
            *(tables.cell(measure, measure.series[design][row]) for measure in shown),
            decimal(100 * each.stopped, 1),
            decimal(each.treatment.sample_size, 1),
            decimal(sum(each.treatment.dlts), 1),
        ]
        for row, each in enumerate(results.designs[design].scenarios)
        if each.treatment
    ]
    headers = ["Scenario", "PCS (%)", *(m.title + " (%)" * (not m.patients) for m in shown[1:])]
    headers += ["Stops for toxicity (%)", "Mean patients", "Mean DLTs"]
    caption = f"{results.designs[design].label if design else 'The design'} in each scenario."
    return Table(caption, headers, rows, note=tables.INTERVAL)


def _by_arm(results: Results) -> Iterator[Table]:
    scenarios, selection = results.designs[0].scenarios, tables.selection(results, 0)
    # The page's tables begin with the scenario and its correct outcomes, and end with a total.
    headers = selection.headers[2:]
    truth = [[f"{100 * value:.4g}" for value in each.truth] for each in scenarios]
    chosen = [row[2:] for row in selection.rows]
    given = [row[2:-1] for row in tables.patients(results, 0).rows]
    for caption, names, cells in (
        ("True toxicity (%), by combination", headers[:-1], truth),
        ("Trials that select each combination, or none (%)", headers, chosen),
        ("Mean number of patients, by combination", headers[:-1], given),
    ):
        count = -(-len(names) // _COLUMNS)
        size = -(-len(names) // count)
        for part, start in enumerate(range(0, len(names), size), 1):
            shown = names[start : start + size]
            marks: Marks = {
                (row, column): "good"
                for row in range(len(scenarios))
                for column in range(1, len(shown) + 1)
                if (row, start + column + 1) in selection.marks
            }
            rows = [
                [each.name, *row[start : start + size]]
                for each, row in zip(scenarios, cells, strict=True)
            ]
            which = f", part {part}" * (count > 1)
            text = f"{caption}{which}. Correct outcomes are in bold."
            yield Table(text, ["Scenario", *shown], rows, marks)
