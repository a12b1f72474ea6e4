"""What both reports contain."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from datetime import datetime

from poblrm import __version__
from poblrm.conduct.pathways import pathways
from poblrm.conduct.steps import MOST_COHORTS, Step, routes
from poblrm.design.designs import Design
from poblrm.design.grid import CONTROL, Grid
from poblrm.design.project import Project
from poblrm.design.value import fingerprint
from poblrm.errors import InputError
from poblrm.progress import Progress
from poblrm.protocol.clause import Clause
from poblrm_gui.pages.conduct import wording
from poblrm_gui.pages.conduct.tables import pathway_table
from poblrm_gui.reports.model import Block, Paragraph, Report, Style, Table, shortened

SUPPORT = (
    "This report is decision support. Dosing decisions rest with the trial’s investigators and "
    "safety committee. No regulatory compliance is claimed."
)

_MOST_PATHWAYS = 64
_LONGEST_LABEL = 48


def report(kind: str, project: Project, mark: str, blocks: Iterable[Block]) -> Report:
    """`mark` is the fingerprint for the footer."""
    title = shortened(project.title, 200) or "Untitled trial"
    footer = (
        f"{kind}: {shortened(title, 60)}\nPOBLRM {__version__} · {mark} · Decision support only"
    )
    return Report(kind, title, footer, list(blocks))


def origin() -> str:
    now = datetime.now().astimezone().isoformat(" ", "minutes")
    return f"Made on {now[:16]} (UTC{now[16:]}) with POBLRM {__version__}."


def design_fingerprint(project: Project, design: Design) -> str:
    """The same in a design report and in every meeting report under that design."""
    return fingerprint(project.seed, project.grid, project.trial, project.orderings, design)


def paragraphs(clauses: Iterable[Clause], style: Style = "body") -> Iterator[Paragraph]:
    for clause in clauses:
        yield Paragraph(clause.text, "formula" if clause.formula else style, clause.name)


def grid_height(grid: Grid, row: int) -> int:
    """In pixels, with so many for each row of cells."""
    across, up, *further = (*grid.shape, 1, 1)
    panels = further[0] * further[1]
    tiers = further[1] if len(grid.shape) == 4 else -(-panels // max(1, 9 // across))
    return min(760, 80 + tiers * (up * row + 20 * (panels > 1)))


def pathway_blocks(
    project: Project, design: Design, most_cohorts: int = MOST_COHORTS
) -> Generator[Progress, None, list[Block]]:
    """As many cohorts ahead as make a table that can be read."""
    trial = project.trial
    outcomes = (trial.cohort_size + 1) * (trial.control_size + 1)
    depth = max(1, sum(outcomes**n <= _MOST_PATHWAYS for n in range(1, most_cohorts + 1)))
    if outcomes > 4 * _MOST_PATHWAYS:
        return [Paragraph(f"A cohort has {outcomes:,} outcomes, which is too many to list.")]
    try:
        steps = yield from pathways(project, depth, design=design)
    except (InputError, ArithmeticError) as error:
        return [Paragraph(f"The pathways could not be computed: {error}.", "warning")]
    return [_pathway_table(project, steps)]


def _pathway_table(project: Project, steps: Sequence[Step]) -> Table:
    found, grid = list(routes(steps)), project.grid
    depth, done = max(map(len, found)), len(project.conduct.cohorts)
    cohorts = "cohort" if depth == 1 else f"{depth} cohorts"
    caption = (
        f"Every outcome of the {'next' if done else 'first'} {cohorts}, and the decision after "
        f"each. Cohort {done + 1} receives {wording.numbered(project, steps[0].cohort.combination)}."
    )
    note = "Every cohort is of the planned size, and follows the recommendation."
    if any(step.tied for route in found for step in route):
        note += " (tie): the seeded draw chose among equally good answers."
    headers = [
        header
        for number in range(done + 1, done + 1 + depth)
        for header in (f"Cohort {number}", f"After cohort {number}")
    ]
    if len(found) <= _MOST_PATHWAYS / 2 and depth < 3:
        if max(len(grid.label(arm)) for arm in project.arms) <= _LONGEST_LABEL:
            return Table(caption, headers, pathway_table(project, steps).rows, note=note)
    rows = [
        [text for step in route for text in (wording.outcome(step.cohort), _brief(project, step))]
        + [""] * (2 * (depth - len(route)))
        for route in found
    ]
    return Table(f"{caption} Combinations are given by number.", headers, rows, note=note)


def _brief(project: Project, step: Step) -> str:
    arm = {None: "for toxicity", CONTROL: "control"}.get(step.combination, f"({step.combination})")
    return f"{wording.step_move(project, step)} {arm}" + " (tie)" * step.tied
