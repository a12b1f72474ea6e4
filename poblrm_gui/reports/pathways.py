"""The table of dose pathways."""

from collections.abc import Generator, Iterator, Sequence
from itertools import groupby

from poblrm.conduct import MOST_COHORTS, Step, changes_between, pathways, routes
from poblrm.errors import InputError
from poblrm.grid import CONTROL
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.trial import Stop
from poblrm_gui.figures.recommendation import tables, wording
from poblrm_gui.reports.model import Block, Paragraph, Table

_MOST_OUTCOMES = 256
_LONGEST_LABEL = 40


def pathway_block(project: Project, design: Design, most: int) -> Generator[Progress, None, Block]:
    """As many cohorts ahead as make at most so many pathways, and at least one."""
    trial = project.trial
    outcomes = (trial.cohort_size + 1) * (trial.control_size + 1)
    depth = max(1, sum(outcomes**n <= most for n in range(1, MOST_COHORTS + 1)))
    if outcomes > _MOST_OUTCOMES:
        return Paragraph(f"A cohort has {outcomes:,} outcomes, which is too many to list.")
    try:
        steps = yield from pathways(project, depth, design=design)
    except (InputError, ArithmeticError) as error:
        return Paragraph(f"The pathways could not be computed: {error}.", "warning")
    return _table(project, steps) if steps else Paragraph("No further cohort is advised.")


def _table(project: Project, steps: Sequence[Step]) -> Table:
    found, grid, done = list(routes(steps)), project.grid, len(project.conduct.cohorts)
    depth, first = max(map(len, found)), steps[0].cohort.combination
    short = all(len(grid.label(arm)) <= _LONGEST_LABEL for arm in project.arms)
    named = depth == 1 or (depth == 2 and short and not project.trial.control)
    given = f"combination {grid.mention(first)}" if first else "the control"
    caption = (
        f"Every outcome of the {'next' if done else 'first'} "
        f"{'cohort' if depth == 1 else f'{depth} cohorts'}, and the decision that would follow. "
        f"Cohort {done + 1} receives {given}."
    )
    note = "Every cohort is of the planned size, and follows the recommendation."
    if any(cohort.waiting for cohort in project.conduct.cohorts):
        note += " The outcomes that are pending today are taken to be still unknown."
    note += " Arrows mark what rises or falls."
    note += "" if named else " Combinations are given by their levels."
    if any(step.tied for route in found for step in route):
        note += " “Tie” means that equally good answers were settled by lot."
    sheet = tables.pathway_sheet(project, list(_rows(project, steps, named)))
    return Table(caption, sheet.headers, sheet.rows, note=note)


def _rows(project: Project, steps: Sequence[Step], named: bool) -> Iterator[list[str]]:
    """At a pathway's end, neighbouring outcomes with the same decision share a row."""

    def key(step: Step) -> tuple[str, object]:
        alone = step.following or project.trial.control
        return _decision(project, step, named), step.cohort if alone else None

    for (decision, _), group in groupby(steps, key):
        *fewer, step = group
        outcome = f"{fewer[0].cohort.dlts}–" if fewer else ""
        for rest in _rows(project, step.following, named) if step.following else [[]]:
            yield [outcome + wording.outcome(step.cohort), decision, *rest]


def _decision(project: Project, step: Step, named: bool) -> str:
    arm, move, tie = step.combination, wording.step_move(project, step), " (tie)" * step.tied
    if step.waits:
        return "Wait for the pending outcomes"
    if step.stop == Stop.NO_MTD:
        return "End with no MTD"
    if arm is None:
        return f"{move} for toxicity{tie}"
    start = step.cohort.combination
    if step.stop or arm == start or CONTROL in (start, arm):
        levels = " + ".join(project.grid.levels_at(project.grid.cells[arm - 1]))
        name = "the control" if arm == CONTROL else project.grid.label(arm) if named else levels
        lead = f"{move} " if step.stop else "= Stay at " if arm == start else "To "
        return f"{lead}{name}{tie}"
    doses = (
        f"{each.arrow}\u00a0" * bool(each.arrow)
        + (
            f"{each.factor.name} {each.factor.label(each.new)}"
            if named
            else each.factor.levels[each.new]
        )
        for each in changes_between(project.grid, start, arm)
    )
    return " + ".join(doses) + tie
