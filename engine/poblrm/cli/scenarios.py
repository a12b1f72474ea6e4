"""`poblrm scenarios`."""

from argparse import Namespace

from poblrm import limits
from poblrm.cli.options import Commands, add_command, add_seed, whole
from poblrm.cli.output import print_json, print_table
from poblrm.scenario_sets import chosen_set
from poblrm.storage import load_project


def add(commands: Commands) -> None:
    summary = "generate a scenario for each placing of the target combinations"
    parser = add_command(commands, "scenarios", summary, run)
    parser.add_argument(
        "--gap", metavar="G", type=float, help="between neighbouring combinations (default: 0.1)"
    )
    kind, count = parser.add_mutually_exclusive_group(), whole(1, limits.SCENARIOS)
    kind.add_argument("--sample", metavar="N", type=count, help="only this many, drawn by the seed")
    kind.add_argument("--random", metavar="N", type=count, help="instead, so many random scenarios")
    add_seed(parser)


def run(options: Namespace) -> None:
    project = load_project(options.project)
    found = chosen_set(project, options.gap, options.sample, options.random, options.seed)
    if options.json:
        print_json({"scenarios": [each.model_dump(exclude_none=True) for each in found]})
        return
    header = ["Scenario", *(str(arm or "Control") for arm in project.arms)]
    print_table(header, ([each.name, *(f"{p:g}" for p in each.truth)] for each in found))
