"""The design report's section on operating characteristics: how the design behaved in simulation.

It has the means over the scenarios, the worst scenario, two plots by scenario, and any curves by
sample size. The report's own design comes first in the results, and the comparator (BOIN) second.

A *scenario* is a supposed true toxicity for every combination. A *measure* is one figure of a
design's behaviour, such as PCS, the probability of correct selection. Results are *current* while
their inputs are unchanged. There is no comparator if BOIN cannot run the trial, or is the design.
"""

from collections.abc import Iterator
from functools import partial

from poblrm import measures
from poblrm.measures import Measure
from poblrm.methods import Design
from poblrm.project import Project, Results, with_comparator
from poblrm.simulation import current_curves
from poblrm_gui.figures.results import notes, plots, tables
from poblrm_gui.figures.results.series import series_of
from poblrm_gui.reports import parts
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Table
from poblrm_gui.reports.scenario_grids import worst_figures
from poblrm_gui.reports.stored import why_none
from poblrm_gui.widgets.numbers import counted

# Heights in pixels. A plot by scenario has a row for each, with a mark for each design.
_AXES_HEIGHT = 110
_MARK_HEIGHT = 6
_TIGHT_ROW = 17
_ROOMY_ROW = 26
_TALLEST_ROW = 30
_MOST_ROOMY_ROWS = 10
"""This one is a count: a plot of more scenarios gets tight rows."""
_SIZE_PLOT_HEIGHT = 260


def characteristics_blocks(
    project: Project, design: Design, results: Results | None
) -> Iterator[Block]:
    """Yield the section's content. If there are no current `results`, it says why."""
    if results is None:
        yield Paragraph(why_none(project, design), "warning")
    else:
        yield _introduction(results)
        yield _means_table(results)
        for caution in notes.cautions(results):
            yield Paragraph(caution, "note")
        yield from worst_figures(results, designs=len(with_comparator(project, design)))
        yield _plot_by_scenario(results, measures.PCS)
        yield _plot_by_scenario(results, measures.PATIENTS_AT_OVERDOSE)
    yield from _sample_size_blocks(project, design)


def _introduction(results: Results) -> Paragraph:
    """Say what was simulated."""
    sentences = [
        f"The design was simulated in {counted(len(results.scenario_names), 'scenario')} of true "
        f"toxicity, with {counted(results.trials, 'trial')} in each (seed {results.seed}, POBLRM "
        f"{results.version}).",
        "Every simulated cohort was of the planned size, and followed the design.",
    ]
    if len(results.designs) > 1:
        sentences.append("The others shown met the same simulated patients.")
    sentences.append("The appendices show the scenarios one by one.")
    return Paragraph(" ".join(sentences))


def _means_table(results: Results) -> Table:
    """Return each design's means, with the report's own marked if there are others."""
    sheet = tables.summary(results)
    sheet = sheet._replace(headers=["Design", *sheet.headers[1:]])
    if len(results.designs) > 1:
        sheet = sheet._replace(marks={0: "accent"})
    return parts.table_of(sheet, "Means over the scenarios.", tables.INTERVAL)


def _plot_by_scenario(results: Results, measure: Measure) -> Figure:
    """Return a plot of a measure, with the scenarios down its side."""
    series = series_of(measure, results)
    chart = plots.by_scenario(results, series, sideways=True)
    shortest_row = _ROOMY_ROW if len(chart.rows) <= _MOST_ROOMY_ROWS else _TIGHT_ROW
    row_height = min(_TALLEST_ROW, max(shortest_row, _MARK_HEIGHT * len(series.by_design)))
    caption = f"{chart.title}. {measure.explanation}"
    return Figure(caption, chart.drawing, _AXES_HEIGHT + len(chart.rows) * row_height)


def _sample_size_blocks(project: Project, design: Design) -> Iterator[Block]:
    """Yield the stored curves by size that are current, but only if the design's own is."""
    curves = current_curves(project)
    own = [curve for curve in curves if curve.design == design.name]
    others = [curve for curve in curves if curve.design != design.name]
    if not (project.sizes and own):
        return
    sizes = project.sizes.edit(curves=own + others)
    yield Heading("Sample size", 2)
    yield Paragraph(
        f"The trial plans {counted(project.trial.cohorts, 'cohort')}. The same scenarios were "
        f"simulated at other sizes, with {counted(sizes.trials, 'trial')} in each (seed "
        f"{sizes.seed}) and no other change to the design.",
        keep=True,
    )
    drawing = partial(plots.draw_sizes, sizes, project.trial.cohorts, "pcs_arithmetic")
    caption = "The arithmetic mean of PCS, by the number of cohorts."
    yield Figure(caption, drawing, _SIZE_PLOT_HEIGHT)
    caption = "Means over the scenarios, by the number of cohorts."
    yield parts.table_of(tables.by_size(sizes), caption, tables.INTERVAL)
