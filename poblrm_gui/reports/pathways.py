"""The table of dose pathways, which both reports have.

A *pathway* is one run of outcomes for the next few cohorts, with the advice after each. The engine
gives them as a tree of *steps*. A step is one outcome of one cohort, with the decision that would
follow it, and the steps of the cohort after that. Each row of the table is one way down the tree.

An *arm* is a combination or the control. A DLT is a dose-limiting toxicity, and the MTD is the
combination that a trial selects at its end. A *tie* is between equally good answers.
"""

from collections.abc import Generator, Iterator, Sequence
from itertools import groupby

from poblrm.conduct import MOST_COHORTS, Step, changes_between, pathways, routes
from poblrm.errors import InputError
from poblrm.grid import CONTROL, Grid
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.trial import Stop
from poblrm_gui.figures.recommendation import tables, wording
from poblrm_gui.reports.model import Block, Paragraph, Table
from poblrm_gui.reports.parts import NO_BREAK_SPACE

_MOST_OUTCOMES = 256
"""If one cohort has more possible outcomes than this, the table is too long to make."""
_LONGEST_LABEL = 40
"""The most characters in a combination's full name, if two are to fit in a row."""


def pathway_block(
    project: Project, design: Design, most_pathways: int
) -> Generator[Progress, None, Block]:
    """Yield progress, and return the table of pathways, or a paragraph on why there is none.

    It looks as many cohorts ahead as `most_pathways` allows, and at least one.
    """
    trial = project.trial
    # From no DLT to all of them, among the cohort's patients and among those on the control.
    outcomes = (trial.cohort_size + 1) * (trial.control_size + 1)
    if outcomes > _MOST_OUTCOMES:
        return Paragraph(f"A cohort has {outcomes:,} outcomes, which is too many to list.")
    depth = 1
    while depth < MOST_COHORTS and outcomes ** (depth + 1) <= most_pathways:
        depth += 1
    try:
        steps = yield from pathways(project, depth, design=design)
    except (InputError, ArithmeticError) as error:
        return Paragraph(f"The pathways could not be computed: {error}.", "warning")
    if not steps:
        return Paragraph("No further cohort is advised.")
    return _table(project, steps)


def _table(project: Project, steps: Sequence[Step]) -> Table:
    """Return the table of the pathways that begin with these steps."""
    all_routes = list(routes(steps))
    depth = max(len(route) for route in all_routes)
    full_names = _has_room_for_full_names(project, depth)

    note = "Every cohort is of the planned size, and follows the recommendation."
    if any(cohort.waiting for cohort in project.conduct.cohorts):
        note += " The outcomes that are pending today are taken to be still unknown."
    note += " Arrows mark what rises or falls."
    if not full_names:
        note += " Combinations are given by their levels."
    if any(step.tied for route in all_routes for step in route):
        note += " “Tie” means that equally good answers were settled by lot."

    sheet = tables.pathway_sheet(project, list(_rows(project, steps, full_names)))
    caption = _caption(project, depth, first_arm=steps[0].cohort.combination)
    return Table(caption, sheet.headers, sheet.rows, note=note)


def _has_room_for_full_names(project: Project, depth: int) -> bool:
    """Return whether a table of so many cohorts has room for each drug's name beside its dose."""
    if depth == 1:
        return True
    labels_are_short = all(len(project.grid.label(arm)) <= _LONGEST_LABEL for arm in project.arms)
    return depth == 2 and labels_are_short and not project.trial.control


def _caption(project: Project, depth: int, first_arm: int) -> str:
    """Return the caption: how far the table looks ahead, and what its first cohort receives."""
    cohorts_so_far = len(project.conduct.cohorts)
    which = "next" if cohorts_so_far else "first"
    cohorts = "cohort" if depth == 1 else f"{depth} cohorts"
    if first_arm == CONTROL:
        given = "the control"
    else:
        given = f"combination {project.grid.mention(first_arm)}"
    return (
        f"Every outcome of the {which} {cohorts}, and the decision that would follow. "
        f"Cohort {cohorts_so_far + 1} receives {given}."
    )


def _rows(project: Project, steps: Sequence[Step], full_names: bool) -> Iterator[list[str]]:
    """Yield a row for each pathway from these steps on: an outcome and a decision for each cohort.

    At a pathway's end, neighbouring outcomes with the same decision share a row, as in "2–3/3".
    They do not in a trial with a control, whose outcomes are pairs of counts.
    """

    def row_key(step: Step) -> tuple[str, object]:
        """Return what neighbouring steps must have in common to share a row."""
        needs_own_row = step.following or project.trial.control
        return _decision(project, step, full_names), step.cohort if needs_own_row else None

    for (decision, _), neighbours in groupby(steps, row_key):
        group = list(neighbours)
        last = group[-1]
        outcome = wording.outcome(last.cohort)
        if len(group) > 1:
            outcome = f"{group[0].cohort.dlts}–{outcome}"
        if last.following:
            for later_cells in _rows(project, last.following, full_names):
                yield [outcome, decision, *later_cells]
        else:
            yield [outcome, decision]


def _decision(project: Project, step: Step, full_names: bool) -> str:
    """Return the decision that follows a step's outcome, in a few words."""
    if step.waits:
        return "Wait for the pending outcomes"
    if step.stop == Stop.NO_MTD:
        return "End with no MTD"

    grid = project.grid
    current = step.cohort.combination
    advised = step.combination
    # For a stop, `step_move` gives "× Stop" or "■ End, select".
    if advised is None:
        text = f"{wording.step_move(project, step)} for toxicity"
    elif step.stop:
        text = f"{wording.step_move(project, step)} {_arm_name(grid, advised, full_names)}"
    elif advised == current:
        text = f"= Stay at {_arm_name(grid, advised, full_names)}"
    elif CONTROL in (current, advised):
        text = f"To {_arm_name(grid, advised, full_names)}"
    else:
        text = _doses_with_arrows(grid, current, advised, full_names)
    return f"{text} (tie)" if step.tied else text


def _arm_name(grid: Grid, arm: int, full_names: bool) -> str:
    """Return an arm's name in full, or just its levels."""
    if arm == CONTROL:
        return "the control"
    if full_names:
        return grid.label(arm)
    return " + ".join(grid.levels_at(grid.cells[arm - 1]))


def _doses_with_arrows(grid: Grid, current: int, advised: int, full_names: bool) -> str:
    """Return the advised combination's doses, with an arrow before each that rises or falls."""
    doses = []
    for change in changes_between(grid, current, advised):
        factor = change.factor
        if full_names:
            dose = f"{factor.name} {factor.label(change.new)}"
        else:
            dose = factor.levels[change.new]
        doses.append(f"{change.arrow}{NO_BREAK_SPACE}{dose}" if change.arrow else dose)
    return " + ".join(doses)
