"""`poblrm scenarios`: generates scenarios for a project's grid, and prints them.

A scenario is a supposed true toxicity for every arm (each combination, and any control). The full
set has one for each way in which the combinations that are on target can lie on the grid. The
project file is not changed.
"""

from argparse import Namespace

from poblrm import limits
from poblrm.cli.options import Commands, add_command, add_seed, whole
from poblrm.cli.output import print_json, print_table
from poblrm.grid import CONTROL
from poblrm.scenario_sets import chosen_set
from poblrm.storage import load_project


def add(commands: Commands) -> None:
    """Add the command and its flags to the parser."""
    summary = "generate a scenario for each placing of the target combinations"
    parser = add_command(commands, "scenarios", summary, run)
    parser.add_argument(
        "--gap", metavar="G", type=float, help="between neighbouring combinations (default: 0.1)"
    )
    count = whole(1, limits.SCENARIOS)
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--sample", metavar="N", type=count, help="only this many, drawn by the seed")
    kind.add_argument("--random", metavar="N", type=count, help="instead, so many random scenarios")
    add_seed(parser)


def run(options: Namespace) -> None:
    """Print the scenarios, with a row for each and a column for each arm."""
    project = load_project(options.project)
    scenarios = chosen_set(project, options.gap, options.sample, options.random, options.seed)
    if options.json:
        print_json({"scenarios": [each.model_dump(exclude_none=True) for each in scenarios]})
        return
    arm_headings = ["Control" if arm == CONTROL else str(arm) for arm in project.arms]
    rows = [
        [scenario.name, *(f"{toxicity:g}" for toxicity in scenario.truth)] for scenario in scenarios
    ]
    print_table(["Scenario", *arm_headings], rows)
