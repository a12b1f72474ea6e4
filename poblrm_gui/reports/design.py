"""The report that describes a design for a protocol and an ethics committee."""

from collections.abc import Generator, Iterable, Iterator
from string import ascii_uppercase

from poblrm import protocol
from poblrm.design_checks import design_behaviour
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project, ordering_warnings, with_comparator
from poblrm.simulation import simulate
from poblrm.trial import Setup
from poblrm_gui.figures.design import grid_picture
from poblrm_gui.reports import parts, terms
from poblrm_gui.reports.calibration import calibration_blocks
from poblrm_gui.reports.characteristics import characteristics_blocks
from poblrm_gui.reports.method import method_blocks
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Report, Table, shortened
from poblrm_gui.reports.pathways import pathway_block
from poblrm_gui.reports.result_tables import result_tables
from poblrm_gui.reports.scenario_grids import scenario_figures
from poblrm_gui.reports.stored import current_results, with_standard
from poblrm_gui.reports.summary import particulars_blocks, summary_blocks
from poblrm_gui.widgets.text import sentence

_GUIDE = "Section 2 gives the rules in full, and section 4 defines the terms."
_OTHER_PATIENTS = (
    "This validation and the rest of the report use different simulated patients, and the first "
    "page has the arithmetic mean of PCS. Their figures therefore differ a little."
)
_MOST_PATHWAYS = 64
_MOST_POINTS = 6

Sections = dict[str, Iterable[Block]]


def design_report(
    project: Project, design: Design, trials: int | None = None
) -> Generator[Progress, None, Report]:
    """With `trials`, the design is simulated afresh. The trial's own cohorts play no part."""
    project = project.with_cohorts(())
    results, compared = current_results(project, design), with_comparator(project, design)
    if trials is not None:
        results = yield from simulate(project, compared, trials)
    elif results:
        results = yield from with_standard(project, design, results)
    points = yield from design_behaviour(project, design)
    ahead = yield from pathway_block(project, design, _MOST_PATHWAYS)
    supposed = yield from protocol.hypothetical_table(project, design)
    tuning = [_lowered(block) for block in calibration_blocks(project, design)]
    if results and any(isinstance(block, Table) for block in tuning):
        tuning.append(Paragraph(_OTHER_PATIENTS))
    sections: Sections = {
        "The trial": _trial(project),
        "Dose decisions": _decisions(project, design, points),
        "Operating characteristics": characteristics_blocks(project, design, results),
        "Terms": terms.term_blocks(project, design, results),
        "References": terms.reference_blocks(project, design, results),
    }
    appendices: Sections = {
        "Each scenario": scenario_figures(results) if results else (),
        "The first cohorts": [ahead],
        "Hypothetical data": [Table(*supposed)] if supposed else (),
        "The method": [*method_blocks(project.setup(design), design), _combinations(project)],
        "How the prior was chosen": tuning,
        "Tables of results": result_tables(results, len(compared)) if results else (),
    }
    mark = f"Design fingerprint {parts.design_fingerprint(project, design)}"
    about = f"The design is “{shortened(design.name, 60)}”. {mark}. {parts.origin()}"
    blocks = [
        *particulars_blocks(project),
        *summary_blocks(project, design, results, tuned=bool(tuning)),
        Paragraph(f"{_GUIDE} {about} {parts.SUPPORT}", "note"),
        *_headed(sections, [f"{number + 1}." for number in range(len(sections))]),
        *_headed(appendices, [f"Appendix {letter}." for letter in ascii_uppercase]),
    ]
    return parts.report("Design report", project, mark, blocks)


def _headed(sections: Sections, labels: list[str]) -> Iterator[Block]:
    """Those that have any content. The first begins a page."""
    filled = [(title, found) for title, blocks in sections.items() if (found := list(blocks))]
    for index, (title, blocks) in enumerate(filled):
        yield Heading(f"{labels[index]} {title}", new_page=not index)
        yield from blocks


def _lowered(block: Block) -> Block:
    return block._replace(level=2) if isinstance(block, Heading) else block


def _trial(project: Project) -> Iterator[Block]:
    yield from parts.paragraphs(protocol.trial_clauses(Setup(project.grid, project.trial)))
    caption = "The dose grid, with each combination’s number."
    yield Figure(caption, grid_picture(project), parts.grid_height(project.grid, 52))


def _combinations(project: Project) -> Table:
    grid = project.grid
    rows = [
        [str(combination), *(f.label(level) for f, level in zip(grid.factors, cell, strict=True))]
        for combination, cell in enumerate(grid.cells, 1)
    ]
    headers = ["Combination", *(factor.name for factor in grid.factors)]
    caption = "The combinations by number. The start is in bold."
    return Table(caption, headers, rows, {project.trial.start - 1: "accent"})


def _decisions(project: Project, design: Design, points: list[str]) -> Iterator[Block]:
    setup = project.setup(design)
    yield Paragraph("After each cohort, these steps are taken in this order:")
    yield from parts.paragraphs(protocol.procedure_clauses(setup, design), "bullet")
    yield from parts.paragraphs([protocol.tie_clause(project, design)])
    if table := design.decision_table(setup, project.trial.cohort_size):
        yield Table(*table)
    if exclusions := list(protocol.exclusion_clauses(setup, design.rules)):
        yield Heading("Rules that exclude", 2)
        yield from parts.paragraphs(exclusions, "bullet")
    yield Heading("Rules that stop the trial", 2)
    yield from parts.paragraphs(protocol.stopping_clauses(setup, design.rules), "bullet")
    ordered = project.edit(orderings=setup.orderings)
    causes = [*points, *(each.cause for each in ordering_warnings(ordered) if design.has_orderings)]
    if causes:
        yield Heading("Points to review", 2)
        yield from (Paragraph(sentence(cause), "warning") for cause in causes[:_MOST_POINTS])
        if more := causes[_MOST_POINTS:]:
            yield Paragraph(f"The Design page lists {len(more):,} more.", "note")
