"""Composes the report that describes a design, for a protocol and an ethics committee.

A first page sums it up. Numbered sections follow, on the trial, the dose decisions and the
operating characteristics, and then lettered appendices with the detail. This module sets their
order, and writes the first two sections from the engine's *clauses*, which are the paragraphs of a
protocol. The *comparator* is the standard design that is simulated beside this one.

A *pathway* is one run of outcomes for the first few cohorts, with the advice after each. A
*scenario* is a supposed true toxicity for every combination, and PCS is the probability of correct
selection. A *fingerprint* is a short code that changes with its inputs.
"""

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
from poblrm_gui.reports.pdf.fitting import fits_first_page
from poblrm_gui.reports.result_tables import result_tables
from poblrm_gui.reports.scenario_grids import scenario_figures
from poblrm_gui.reports.stored import current_results, with_standard
from poblrm_gui.reports.summary import BREVITIES, particulars_blocks, summary_blocks
from poblrm_gui.widgets.text import sentence

_GUIDE = "Section 2 gives the rules in full, and section 4 defines the terms."
_OTHER_PATIENTS = (
    "This validation and the rest of the report use different simulated patients, and the first "
    "page has the arithmetic mean of PCS. Their figures therefore differ a little."
)
_MOST_PATHWAYS = 64
"""Limits how far the pathways look: three cohorts of three (4³ outcomes), with no control."""
_MOST_POINTS_TO_REVIEW = 6
"""So many warnings about the design are printed, and the rest are counted."""
_LONGEST_NAME = 60
"""The most characters of the design's name on the first page."""
_GRID_ROW_PIXELS = 52
"""The height of a row of cells in the figure of the dose grid."""

Sections = dict[str, Iterable[Block]]
"""Each section's blocks, by its title. One that has none is left out."""


def design_report(
    project: Project, design: Design, trials: int | None = None
) -> Generator[Progress, None, Report]:
    """Yield progress, and return the design's report. The trial's own cohorts play no part.

    With `trials`, the design and its comparator are simulated afresh, so many times in each
    scenario. Otherwise the project's stored results are reported, if they are current.
    """
    project = project.with_cohorts(())
    results = current_results(project, design)
    compared = with_comparator(project, design)
    if trials is not None:
        results = yield from simulate(project, compared, trials)
    elif results:
        # The stored results may lack the comparator, which is then simulated now.
        results = yield from with_standard(project, design, results)
    check_warnings = yield from design_behaviour(project, design)
    pathways = yield from pathway_block(project, design, _MOST_PATHWAYS)
    hypothetical = yield from protocol.hypothetical_table(project, design)

    tuning = [_as_subsection(block) for block in calibration_blocks(project, design)]
    if results and any(isinstance(block, Table) for block in tuning):
        tuning.append(Paragraph(_OTHER_PATIENTS))
    sections: Sections = {
        "The trial": _trial_blocks(project),
        "Dose decisions": _decision_blocks(project, design, check_warnings),
        "Operating characteristics": characteristics_blocks(project, design, results),
        "Terms": terms.term_blocks(project, design, results),
        "References": terms.reference_blocks(project, design, results),
    }
    appendices: Sections = {
        "Each scenario": scenario_figures(results) if results else (),
        "The first cohorts": [pathways],
        "Hypothetical data": [parts.clause_table(hypothetical)] if hypothetical else (),
        "The method": [*method_blocks(project.setup(design), design), _combination_table(project)],
        "How the prior was chosen": tuning,
        "Tables of results": result_tables(results, len(compared)) if results else (),
    }

    fingerprint_text = f"Design fingerprint {parts.design_fingerprint(project, design)}"
    name = shortened(design.name, _LONGEST_NAME)
    about = f"The design is “{name}”. {fingerprint_text}. {parts.made_on()}"
    # `BREVITIES` are the versions of the first page, from the fullest down. The first that fits is
    # used, or else the briefest.
    for brevity in BREVITIES:
        first_page = [
            *particulars_blocks(project),
            *summary_blocks(project, design, results, brevity, tuned=bool(tuning)),
            Paragraph(f"{_GUIDE} {about} {parts.DISCLAIMER}", "note"),
        ]
        if fits_first_page(project.title, first_page):
            break
    blocks = [
        *first_page,
        *_with_headings(sections, [f"{number}." for number in range(1, len(sections) + 1)]),
        *_with_headings(appendices, [f"Appendix {letter}." for letter in ascii_uppercase]),
    ]
    return parts.report("Design report", project, fingerprint_text, blocks)


def _with_headings(sections: Sections, labels: list[str]) -> Iterator[Block]:
    """Yield each section that has any content, under the next label. The first begins a page."""
    count = 0
    for title, content in sections.items():
        blocks = list(content)
        if blocks:
            yield Heading(f"{labels[count]} {title}", new_page=count == 0)
            yield from blocks
            count += 1


def _as_subsection(block: Block) -> Block:
    """Return a heading at level 2, and any other block as it is."""
    return block._replace(level=2) if isinstance(block, Heading) else block


def _trial_blocks(project: Project) -> Iterator[Block]:
    """Yield the trial's plan in words, and its dose grid."""
    yield from parts.paragraphs(protocol.trial_clauses(Setup(project.grid, project.trial)))
    caption = "The dose grid, with each combination’s number."
    yield Figure(caption, grid_picture(project), parts.grid_height(project.grid, _GRID_ROW_PIXELS))


def _combination_table(project: Project) -> Table:
    """Return each combination's number and levels, with the starting one marked."""
    grid = project.grid
    rows = []
    for combination, cell in enumerate(grid.cells, 1):
        levels = [factor.label(level) for factor, level in zip(grid.factors, cell, strict=True)]
        rows.append([str(combination), *levels])
    headers = ["Combination", *(factor.name for factor in grid.factors)]
    caption = "The combinations by number. The start is in bold."
    return Table(caption, headers, rows, marks={project.trial.start - 1: "accent"})


def _decision_blocks(
    project: Project, design: Design, check_warnings: list[str]
) -> Iterator[Block]:
    """Yield how each dose is chosen: the steps, the rules, and any points to review.

    `check_warnings` are what the design checks, which run a few made-up trials, found odd.
    """
    setup = project.setup(design)
    yield Paragraph("After each cohort, these steps are taken in this order:")
    yield from parts.paragraphs(protocol.procedure_clauses(setup, design), "bullet")
    yield from parts.paragraphs([protocol.tie_clause(project, design)])
    decision_table = design.decision_table(setup, project.trial.cohort_size)
    if decision_table:
        yield parts.clause_table(decision_table)

    exclusions = list(protocol.exclusion_clauses(setup, design.rules))
    if exclusions:
        yield Heading("Rules that exclude", 2)
        yield from parts.paragraphs(exclusions, "bullet")
    yield Heading("Rules that stop the trial", 2)
    yield from parts.paragraphs(protocol.stopping_clauses(setup, design.rules), "bullet")

    points = list(check_warnings)
    if design.has_orderings:
        # The design may have orderings of its own, in place of the project's.
        with_its_orderings = project.edit(orderings=setup.orderings)
        points += [warning.cause for warning in ordering_warnings(with_its_orderings)]
    yield from _review_blocks(points)


def _review_blocks(points: list[str]) -> Iterator[Block]:
    """Yield the first few points to review as warnings, and count the rest."""
    if not points:
        return
    yield Heading("Points to review", 2)
    for point in points[:_MOST_POINTS_TO_REVIEW]:
        yield Paragraph(sentence(point), "warning")
    left_out = points[_MOST_POINTS_TO_REVIEW:]
    if left_out:
        yield Paragraph(f"The Design page lists {len(left_out):,} more.", "note")
