"""`poblrm recommend`: prints the advice for the next cohort, as tables or as JSON.

An *arm* is a combination or the control. A *listing* is a table of patients or cohorts from the
trial's database. An *ending* is one way in which the outcomes that are not yet known could turn
out.
"""

from argparse import ArgumentParser, Namespace

from poblrm.cli.listing import add_listing, print_reading, read_listing
from poblrm.cli.options import Commands, add_command, add_design
from poblrm.cli.output import print_json, print_table, say
from poblrm.conduct import (
    Interval,
    Recommendation,
    arm_columns,
    arm_key,
    ordering_rows,
    recommendation_summary,
)
from poblrm.grid import Grid
from poblrm.project import Project
from poblrm.record import advise, decision_words
from poblrm.storage import load_project


def add(commands: Commands) -> None:
    """Add the command to the program's parser."""
    parser = add_command(commands, "recommend", "give the combination for the next cohort", run)
    add_trial(parser)


def add_trial(parser: ArgumentParser) -> None:
    """Add the flags that name a design, and a listing to use in place of the project's cohorts."""
    add_design(parser, "the one that the trial runs under, or else the project's first")
    add_listing(parser)


def run(options: Namespace) -> None:
    """Print the recommendation."""
    project = load_project(options.project)
    reading = read_listing(options, project)
    recommendation = advise(project, options.design, reading.cohorts if reading else None)
    # The committee decided on the project's cohorts, and not on a listing's.
    # This is the committee's logged decision in words, or "" if there is none to show.
    decision = "" if reading else decision_words(project)
    if options.json:
        summary = recommendation_summary(
            project.grid,
            recommendation,
            columns=reading.meanings if reading else {},
            remarks=reading.remarks if reading else (),
            decision=decision,
        )
        print_json(summary)
        return
    _print_advice(recommendation)
    _print_endings(project.grid, recommendation)
    _print_arms(project, recommendation)
    _print_orderings(project.grid, recommendation)
    if decision:
        say()
        say(decision)
    if reading:
        print_reading(reading)


def _print_advice(recommendation: Recommendation) -> None:
    """Print the headline, and under it the reasons, the close calls and the warnings."""
    say(recommendation.headline)
    # A sentence on other combinations that are as good for the next cohort.
    if recommendation.offer:
        say(recommendation.offer)
    for reason in recommendation.reasons:
        say(f"  {reason}")
    for close_call in recommendation.close_calls:
        say(f"  Close call: {close_call}")
    for warning in recommendation.warnings:
        say(f"  Warning: {warning}")
    # A sentence on the usual safety rules that the design lacks.
    if recommendation.shortfall:
        say(f"  {recommendation.shortfall}")
    say()


def _print_endings(grid: Grid, recommendation: Recommendation) -> None:
    """Print what would be advised after each ending of the pending outcomes, if there are any."""
    endings = recommendation.pending.rows() if recommendation.pending else []
    if endings:
        rows = [
            (what, " or ".join(course.words(grid.mention) for course in courses))
            for what, courses in endings
        ]
        print_table(("If the pending have", "The advice would be"), rows, "ll")
        say()


def _print_arms(project: Project, recommendation: Recommendation) -> None:
    """Print each arm's counts, figures and status, with the notes that explain them."""
    say(f"Design: {recommendation.design}")
    columns = arm_columns(project.trial, recommendation)
    header = ["No.", "Combination", *(column.heading for column in columns)]
    rows = []
    for index, arm in enumerate(recommendation.arms):
        cells = [_cell_text(column.cells[index]) for column in columns]
        rows.append([str(arm.combination), project.grid.label(arm.combination), *cells])
    # The names and the last column, which is words, are to the left.
    print_table(header, rows, "rl".ljust(len(header) - 1, "r") + "l")
    say(arm_key(project.trial, recommendation))
    if recommendation.basis:
        say(recommendation.basis)


def _cell_text(cell: str | float | Interval | None) -> str:
    """Return a cell of the table of arms as text. It is empty where the arm has no such figure."""
    if cell is None:
        return ""
    if isinstance(cell, Interval):
        return f"{cell.estimate:.3f} ({cell.lower:.3f} to {cell.upper:.3f})"
    return cell.lower() if isinstance(cell, str) else f"{cell:.3f}"


def _print_orderings(grid: Grid, recommendation: Recommendation) -> None:
    """Print each ordering's probability and its own choice, if the design lists orderings."""
    if not recommendation.orderings:
        return
    would = "On known outcomes" if recommendation.pending else "Would choose"
    rows = [
        (
            str(row.number),
            row.ordering.name,
            f"{row.probability:.3f}",
            "a stop" if row.answer is None else grid.mention(row.answer),
            row.status.lower(),
        )
        for row in ordering_rows(recommendation)
    ]
    say()
    print_table(("No.", "Ordering", "Probability", would, "Status"), rows, "rlrll")
