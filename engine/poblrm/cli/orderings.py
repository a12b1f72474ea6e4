"""`poblrm orderings`."""

from argparse import Namespace

from poblrm.cli.options import Commands, add_command
from poblrm.cli.output import print_json, print_table, say
from poblrm.grid import completed_set, coverage, smallest_covering
from poblrm.storage import load_project


def add(commands: Commands) -> None:
    summary = "count the order-scenarios that the orderings cover, and find sets that cover all"
    add_command(commands, "orderings", summary, run)


def run(options: Namespace) -> None:
    project = load_project(options.project)
    grid, own = project.grid, project.orderings
    found, smallest, completed = (
        coverage(grid, own),
        smallest_covering(grid),
        completed_set(grid, own),
    )
    if options.json:
        print_json(
            {
                "order_scenarios": found.order_scenarios,
                "covered": found.covered,
                "missed": found.missed._asdict() if found.missed else None,
                "smallest": [each.order for each in smallest],
                "completed": [each.order for each in completed],
            }
        )
        return
    say(found.text)
    if found.missed:
        say(found.missed.text(grid))
    for title, orderings in (
        ("Add to complete the set", completed[len(own) :]),
        ("A smallest covering set", smallest),
    ):
        if orderings:
            say()
            rows = ([each.name, " ".join(map(str, each.order))] for each in orderings)
            print_table([f"{title} ({len(orderings):,})", "Least toxic first"], rows, "ll")
