"""The report that describes a design for a protocol."""

from collections.abc import Generator, Iterator, Sequence
from functools import partial

from poblrm.conduct.behaviour import design_behaviour
from poblrm.errors import InputError
from poblrm.grid.ordering import prior_probabilities
from poblrm.methods.design import Blrm2Design, Design, PoblrmDesign
from poblrm.methods.poblrm.clauses import estimation_clauses, model_clauses
from poblrm.methods.prior_view import prior_view
from poblrm.methods.priors import skeleton_values
from poblrm.progress import Progress
from poblrm.project.project import Project
from poblrm.project.warnings import ordering_warnings
from poblrm.protocol import decision_clauses as rules
from poblrm.protocol.trial_clauses import ordering_clause, trial_clauses
from poblrm.simulation.run import simulate
from poblrm.values.clause import number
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
_SKELETON_COLUMNS = 10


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
        *_model(project, design),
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
    yield from parts.paragraphs(trial_clauses(project))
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


def _model(project: Project, design: Design) -> Iterator[Block]:
    yield Heading("The model")
    yield from parts.paragraphs(model_clauses(project, design))
    if isinstance(design, Blrm2Design):
        rows = [
            (factor.name, factor.label(level), number(value))
            for factor, agent in zip(project.grid.factors, design.agents, strict=True)
            for level, value in enumerate(skeleton_values(agent.skeleton, len(factor.levels)))
        ]
        yield Table("The agents’ skeletons.", ("Agent", "Level", "Skeleton value p"), rows)
    else:
        yield _skeleton(skeleton_values(design.skeleton, project.grid.size))
    try:
        yield _prior(project, design)
    except InputError as error:
        yield Paragraph(sentence(str(error)), "warning")
    if not isinstance(design, Blrm2Design):
        yield from _orderings(project)
    yield Heading("Estimation", 2)
    yield from parts.paragraphs(estimation_clauses(project, design))


def _prior(project: Project, design: Design) -> Figure:
    view, caption = prior_view(project, design), "Toxicity before the first patient."
    if isinstance(design, PoblrmDesign) and design.estimate == "pseudo-mode":
        caption += " The solid line and its band are the normal prior’s, not the pseudo prior’s."
    elif isinstance(design, PoblrmDesign) and design.ordering_selection != "aic":
        view = view._replace(pseudo=None)
    return Figure(caption, partial(draw_prior, view), 270)


def _skeleton(values: Sequence[float]) -> Table:
    texts = [number(value) for value in values]
    if len(values) <= _SKELETON_COLUMNS and max(map(len, texts)) <= 6:
        headers = ["Position r", *map(str, range(1, len(values) + 1))]
        return Table("The skeleton.", headers, [["p(r)", *texts]])
    step = _SKELETON_COLUMNS
    runs = ((at, texts[at : at + step]) for at in range(0, len(texts), step))
    rows = [
        (f"{at + 1}" + f" to {at + len(run)}" * (len(run) > 1), ", ".join(run)) for at, run in runs
    ]
    return Table("The skeleton.", ("Positions r", "p(r)"), rows)


def _orderings(project: Project) -> Iterator[Block]:
    yield Heading("Orderings", 2)
    yield from parts.paragraphs([ordering_clause(project)])
    pairs = list(zip(project.orderings, prior_probabilities(project.orderings), strict=True))
    most = min(_MOST_ORDERINGS, _MOST_PLACES // project.grid.size)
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
    ordered = not isinstance(design, Blrm2Design)
    yield Heading("Dose decisions")
    yield Paragraph("After each cohort, these steps are taken in this order:")
    yield from parts.paragraphs(rules.procedure_clauses(project, design.rules), "bullet")
    yield from parts.paragraphs([rules.tie_clause(project, ordered=ordered)])
    yield Heading("Rules that exclude", 2)
    yield from parts.paragraphs(rules.exclusion_clauses(project, design.rules), "bullet")
    if absent := " ".join(clause.text for clause in rules.absent_clauses(design.rules)):
        yield Paragraph(absent)
    yield Heading("Rules that stop the trial", 2)
    yield from parts.paragraphs(rules.stopping_clauses(project, design.rules), "bullet")
    causes = [*points, *(problem.cause for problem in ordering_warnings(project) if ordered)]
    if causes:
        yield Heading("Points to review", 2)
        yield from (Paragraph(sentence(cause), "warning") for cause in causes[:_MOST_POINTS])
        if more := causes[_MOST_POINTS:]:
            yield Paragraph(f"The Design page lists {len(more):,} more.", "note")
