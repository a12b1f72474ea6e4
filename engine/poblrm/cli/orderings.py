"""`poblrm orderings`: says how well a project's orderings cover its grid, and gives sets that do.

An ordering lists the combinations from least to most toxic. An *order-scenario* is a combination
that is on target, with the set of those that are less toxic. An ordering *covers* it by listing
just that set first, and the target next.
"""

from argparse import Namespace
from collections.abc import Sequence

from poblrm.cli.options import Commands, add_command
from poblrm.cli.output import print_json, print_table, say
from poblrm.grid import Ordering, completed_set, coverage, smallest_covering
from poblrm.storage import load_project


def add(commands: Commands) -> None:
    """Add the command to the parser."""
    summary = "count the order-scenarios that the orderings cover, and find sets that cover all"
    add_command(commands, "orderings", summary, run)


def run(options: Namespace) -> None:
    """Print the coverage, the orderings that would complete it, and a smallest covering set."""
    project = load_project(options.project)
    grid = project.grid
    own_coverage = coverage(grid, project.orderings)
    smallest = smallest_covering(grid)
    completed = completed_set(grid, project.orderings)
    missed = own_coverage.missed
    if options.json:
        print_json(
            {
                "order_scenarios": own_coverage.order_scenarios,
                "covered": own_coverage.covered,
                "missed": missed._asdict() if missed else None,
                "smallest": [ordering.order for ordering in smallest],
                "completed": [ordering.order for ordering in completed],
            }
        )
        return
    say(own_coverage.text)
    if missed:
        say(missed.text(grid))
    # The completed set starts with the project's own orderings.
    _print_orderings("Add to complete the set", completed[len(project.orderings) :])
    _print_orderings("A smallest covering set", smallest)


def _print_orderings(title: str, orderings: Sequence[Ordering]) -> None:
    """Print a table of the orderings after a blank line, unless there are none."""
    if not orderings:
        return
    say()
    rows = [[ordering.name, " ".join(map(str, ordering.order))] for ordering in orderings]
    print_table([f"{title} ({len(orderings):,})", "Least toxic first"], rows, "ll")
