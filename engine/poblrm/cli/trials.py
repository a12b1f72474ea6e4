"""The command `poblrm trials`, which lists simulated trials with a row for each cohort.

They are the first of the trials that `poblrm simulate` runs with the same design and seed.
"""

from argparse import Namespace
from pathlib import Path

from poblrm import limits
from poblrm.cli.options import Commands, add_command, add_design, add_seed, whole
from poblrm.cli.output import print_json, print_table
from poblrm.progress import with_bar
from poblrm.project import design_on_offer
from poblrm.simulation import SimulatedCohort, list_trials
from poblrm.storage import load_project
from poblrm.tables import NamedTable, check_destination, write_tables


def add(commands: Commands) -> None:
    """Add the command and its options."""
    parser = add_command(commands, "trials", "list simulated trials, cohort by cohort", run)
    add_design(parser)
    parser.add_argument(
        "--trials",
        metavar="N",
        type=whole(1, limits.TRIALS),
        default=limits.DEFAULT_LISTED,
        help=f"the first so many of each scenario (default: {limits.DEFAULT_LISTED})",
    )
    add_seed(parser)
    parser.add_argument(
        "--export", metavar="FILE", type=Path, help="write the table as CSV or XLSX, instead"
    )


def run(options: Namespace) -> None:
    """Simulate the trials, and print or export them. JSON is printed even beside an export."""
    project = load_project(options.project)
    design = design_on_offer(project, options.design)
    if options.export is not None:
        check_destination(options.export)
    rows = with_bar(list_trials(project, design, options.trials, options.seed), "Simulating")
    if options.export is not None:
        write_tables([NamedTable("Trials", SimulatedCohort._fields, rows)], options.export)
    if options.json:
        print_json({"design": design.name, "cohorts": [row._asdict() for row in rows]})
    elif options.export is None:
        texts = (["" if cell is None else str(cell) for cell in row] for row in rows)
        print_table(SimulatedCohort._fields, texts)
