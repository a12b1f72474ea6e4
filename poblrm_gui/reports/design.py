"""The report that describes a design for a protocol."""

from collections.abc import Generator, Iterator
from functools import partial

from poblrm import protocol
from poblrm.conduct import design_behaviour
from poblrm.errors import InputError
from poblrm.grid import prior_probabilities
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project, ordering_warnings
from poblrm.simulation import simulate
from poblrm.trial import Setup
from poblrm_gui.figures.design import draw_prior, grid_picture
from poblrm_gui.reports import parts
from poblrm_gui.reports.calibration import calibration_blocks
from poblrm_gui.reports.characteristics import characteristics_blocks
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Report, Table
from poblrm_gui.reports.pathways import pathway_block
from poblrm_gui.reports.stored import current_results
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.text import sentence

_MOST_ORDERINGS = 50
_MOST_PLACES = 1_200
_MOST_PATHWAYS = 64
_MOST_POINTS = 6


def design_report(
    project: Project, design: Design, trials: int | None = None
) -> Generator[Progress, None, Report]:
    """With `trials`, the design is simulated afresh. The trial's own cohorts play no part."""
    project = project.with_cohorts(())
    results = current_results(project, design)
    if trials is not None:
        results = yield from simulate(project, [design], trials)
    points = yield from design_behaviour(project, design)
    ahead = yield from pathway_block(project, design, _MOST_PATHWAYS)
    mark = f"Design fingerprint {parts.design_fingerprint(project, design)}"
    blocks = [
        Paragraph(f"The design “{design.name}”. {mark}. {parts.origin()} {parts.SUPPORT}", "note"),
        *_trial(project),
        *_model(project.setup(design), design),
        *_decisions(project, design, points),
        *calibration_blocks(project, design),
        *characteristics_blocks(project, design, results),
        Heading("Pathways of the first cohorts"),
        ahead,
    ]
    return parts.report("Design report", project, mark, blocks)


def _trial(project: Project) -> Iterator[Block]:
    grid = project.grid
    yield Heading("The trial")
    yield from parts.paragraphs(protocol.trial_clauses(Setup(grid, project.trial)))
    caption = "The dose grid, with each combination’s number."
    yield Figure(caption, grid_picture(project), parts.grid_height(grid, 60))
    rows = [
        [str(combination), *(f.label(level) for f, level in zip(grid.factors, cell, strict=True))]
        for combination, cell in enumerate(grid.cells, 1)
    ]
    headers = ["Combination", *(factor.name for factor in grid.factors)]
    yield Table(
        "The combinations. The start is in bold.",
        headers,
        rows,
        {project.trial.start - 1: "accent"},
    )


def _model(setup: Setup, design: Design) -> Iterator[Block]:
    yield Heading("The model")
    yield from parts.paragraphs(design.model_clauses(setup))
    try:
        if view := design.prior_view(setup):
            shown = view if view.pseudo and view.pseudo.used else view._replace(pseudo=None)
            caption = f"Toxicity before the first patient. {view.note}".strip()
            yield Figure(caption, partial(draw_prior, shown), 270)
    except InputError as error:
        yield Paragraph(sentence(str(error)), "warning")
    if design.has_orderings:
        yield from _orderings(setup)
    if estimation := list(design.estimation_clauses(setup)):
        yield Heading("Estimation", 2)
        yield from parts.paragraphs(estimation)


def _orderings(setup: Setup) -> Iterator[Block]:
    yield Heading("Orderings", 2)
    yield from parts.paragraphs([protocol.ordering_clause(setup)])
    pairs = list(zip(setup.orderings, prior_probabilities(setup.orderings), strict=True))
    most = min(_MOST_ORDERINGS, _MOST_PLACES // setup.grid.size)
    rows = [
        (f"{index}: {ordering.name}", f"{share:.3g}", ", ".join(map(str, ordering.order)))
        for index, (ordering, share) in enumerate(pairs[:most], 1)
    ]
    note = ""
    if rest := [share for _, share in pairs[most:]]:
        note = (
            f"Not shown: {counted(len(rest), 'ordering')}, with prior probability {sum(rest):.3g} "
            "in all. The project file lists them, and the design’s fingerprint covers them."
        )
    headers = ("Ordering", "Prior probability", "Combinations, from least to most toxic")
    yield Table("The orderings.", headers, rows, note=note)


def _decisions(project: Project, design: Design, points: list[str]) -> Iterator[Block]:
    setup, ordered = project.setup(design), design.has_orderings
    yield Heading("Dose decisions")
    yield Paragraph("After each cohort, these steps are taken in this order:")
    yield from parts.paragraphs(protocol.procedure_clauses(setup, design), "bullet")
    yield from parts.paragraphs([protocol.tie_clause(project, design)])
    yield Heading("Rules that exclude", 2)
    yield from parts.paragraphs(protocol.exclusion_clauses(setup, design.rules), "bullet")
    if absent := design.rules.shortfall:
        yield Paragraph(absent)
    yield Heading("Rules that stop the trial", 2)
    yield from parts.paragraphs(protocol.stopping_clauses(setup, design.rules), "bullet")
    causes = [
        *points,
        *(
            problem.cause
            for problem in ordering_warnings(project.edit(orderings=setup.orderings))
            if ordered
        ),
    ]
    if causes:
        yield Heading("Points to review", 2)
        yield from (Paragraph(sentence(cause), "warning") for cause in causes[:_MOST_POINTS])
        if more := causes[_MOST_POINTS:]:
            yield Paragraph(f"The Design page lists {len(more):,} more.", "note")
