"""`poblrm recommend`."""

from argparse import ArgumentParser, Namespace

from poblrm.cli.listing import add_listing, print_reading, read_listing
from poblrm.cli.options import Commands, add_command, add_design
from poblrm.cli.output import print_json, print_table, say
from poblrm.conduct import Arm, Interval, Recommendation
from poblrm.project import Project
from poblrm.record import advise, decision_words
from poblrm.storage import load_project


def add(commands: Commands) -> None:
    parser = add_command(commands, "recommend", "give the combination for the next cohort", run)
    add_trial(parser)


def add_trial(parser: ArgumentParser) -> None:
    add_design(parser, "the one that the trial runs under, or else the project's first")
    add_listing(parser)


def run(options: Namespace) -> None:
    project = load_project(options.project)
    reading = read_listing(options, project)
    found = advise(project, options.design, reading.cohorts if reading else None)
    decision = "" if reading else decision_words(project)
    if options.json:
        columns, remarks = (reading.meanings, reading.remarks) if reading else ({}, ())
        more = {"columns": columns, "remarks": remarks, "decision": decision or None}
        print_json(_as_json(project, found) | more)
    else:
        _print(project, found)
        if decision:
            say()
            say(decision)
        if reading:
            print_reading(reading)


def _as_json(project: Project, found: Recommendation) -> dict[str, object]:
    return {
        "design": found.design,
        "combination": found.combination,
        "tied": found.tied,
        "stop": found.stop,
        "reasons": found.reasons,
        "close_calls": found.close_calls,
        "warnings": found.warnings,
        "headline": found.headline,
        "shortfall": found.shortfall or None,
        "pending": found.pending_summary,
        "ordering": found.ordering,
        "ordering_probabilities": found.ordering_probabilities,
        "pseudo_prior": found.pseudo_prior,
        "arms": [
            arm.summary(project.grid)
            | {
                "excess": excess._asdict() if (excess := arm.deciding.excess) else None,
                "averaged": arm.averaged,
                "excluded_by": [each.rule for each in arm.exclusions],
            }
            for arm in found.arms
        ],
    }


def _print(project: Project, found: Recommendation) -> None:
    say(found.headline)
    for line in (
        *found.reasons,
        *(f"Close call: {text}" for text in found.close_calls),
        *(f"Warning: {text}" for text in found.warnings),
        *filter(None, [found.shortfall]),
    ):
        say(f"  {line}")
    say()
    if found.pending and (endings := found.pending.rows()):
        print_table(
            ("If the pending have", "The advice would be"),
            (
                (what, " or ".join(each.words(project.grid.mention) for each in courses))
                for what, courses in endings
            ),
            "ll",
        )
        say()
    say(f"Design: {found.design}")
    excess = ["Excess (95% interval)"] if project.trial.control else []
    scale = "excess" if project.trial.excess else "toxicity"
    risk = f"P({scale} > {found.overdose_limit:g})"
    header = ["No.", "Combination", "DLTs", "Toxicity (95% interval)", *excess, risk, "Note"]
    rows = (_row(project, found, arm) for arm in found.arms)
    print_table(header, rows, "rl".ljust(len(header) - 1, "r") + "l")
    if found.orderings:
        say("The figures are averaged over the orderings.")
        say()
        orderings = zip(
            found.orderings, found.ordering_probabilities, found.by_ordering, strict=True
        )
        print_table(
            (
                "No.",
                "Ordering",
                "Probability",
                "On known outcomes" if found.pending else "Would choose",
                "Note",
            ),
            (
                (
                    str(number),
                    ordering.name,
                    f"{probability:.3f}",
                    "a stop" if answer is None else project.grid.mention(answer),
                    "selected" if number == found.ordering else "",
                )
                for number, (ordering, probability, answer) in enumerate(orderings, start=1)
            ),
            "rlrll",
        )


def _row(project: Project, found: Recommendation, arm: Arm) -> list[str]:
    notes = [exclusion.label for exclusion in arm.exclusions] or [found.part(arm.combination)]
    return [
        str(arm.combination),
        project.grid.label(arm.combination),
        f"{arm.dlts}/{arm.patients}",
        _interval(arm.toxicity if arm.estimated else None),
        *([_interval(arm.excess)] if project.trial.control else []),
        f"{arm.p_overdose:.3f}" * arm.estimated,
        ", ".join(notes).lower(),
    ]


def _interval(interval: Interval | None) -> str:
    return "{:.3f} ({:.3f} to {:.3f})".format(*interval) if interval else ""
