"""The design report's section on operating characteristics."""

from collections.abc import Iterator
from functools import partial

from poblrm.methods import Design
from poblrm.project import Project, Results, with_comparator
from poblrm.simulation import current_curves
from poblrm_gui.figures.results import measures, notes, plots, tables
from poblrm_gui.reports import parts
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph
from poblrm_gui.reports.scenario_grids import worst_figures
from poblrm_gui.reports.stored import why_none
from poblrm_gui.widgets.numbers import counted


def characteristics_blocks(
    project: Project, design: Design, results: Results | None
) -> Iterator[Block]:
    """The design's results come first in `results`, and the comparator's second."""
    if results is None:
        yield Paragraph(why_none(project, design), "warning")
    else:
        yield from _simulation(results, len(with_comparator(project, design)))
    yield from _sizes(project, design)


def _simulation(results: Results, compared: int) -> Iterator[Block]:
    count = len(results.designs[0].scenarios)
    yield Paragraph(
        f"The design was simulated in {counted(count, 'scenario')} of true toxicity, with "
        f"{counted(results.trials, 'trial')} in each (seed {results.seed}, POBLRM "
        f"{results.version}). Every simulated cohort was of the planned size, and followed the "
        "design."
        + " The others shown met the same simulated patients." * bool(results.designs[1:])
        + " The appendices show the scenarios one by one."
    )
    sheet = tables.summary(results)
    sheet = sheet._replace(
        headers=["Design", *sheet.headers[1:]], marks={0: "accent"} if results.designs[1:] else {}
    )
    yield parts.table_of(sheet, "Means over the scenarios.", tables.INTERVAL)
    yield from (Paragraph(text, "note") for text in notes.cautions(results))
    yield from worst_figures(results, compared)
    for measure in (measures.pcs(results), measures.patients_at_overdose(results)):
        chart = plots.by_scenario(results, measure, sideways=True)
        row = min(30, max(17 if len(chart.rows) > 10 else 26, 6 * len(measure.series)))
        caption = f"{chart.title}. {measure.tip}"
        yield Figure(caption, chart.drawing, 110 + len(chart.rows) * row)


def _sizes(project: Project, design: Design) -> Iterator[Block]:
    """The stored curves that are current, if the design's is."""
    curves = sorted(current_curves(project), key=lambda curve: curve.design != design.name)
    if not (project.sizes and curves and curves[0].design == design.name):
        return
    sizes = project.sizes.edit(curves=curves)
    yield Heading("Sample size", 2)
    yield Paragraph(
        f"The trial plans {counted(project.trial.cohorts, 'cohort')}. The same scenarios were "
        f"simulated at other sizes, with {counted(sizes.trials, 'trial')} in each (seed "
        f"{sizes.seed}) and no other change to the design.",
        keep=True,
    )
    drawing = partial(plots.draw_sizes, sizes, project.trial.cohorts, "pcs_arithmetic")
    yield Figure("The arithmetic mean of PCS, by the number of cohorts.", drawing, 260)
    caption = "Means over the scenarios, by the number of cohorts."
    yield parts.table_of(tables.by_size(sizes), caption, tables.INTERVAL)
