"""`poblrm sizes`."""

from argparse import Namespace

from poblrm import limits
from poblrm.cli.cluster import computing
from poblrm.cli.options import Commands, add_command, add_design, add_simulation, whole
from poblrm.cli.output import percent, print_json, print_table, say
from poblrm.cli.simulate import results_json
from poblrm.progress import with_bar
from poblrm.project import DesignResult, Results, design_on_offer, with_comparator
from poblrm.simulation import simulate_sizes, usual_sizes
from poblrm.storage import load_project

_HEADER = (
    *("Design", "Cohorts", "Patients", "Geometric PCS", "Arithmetic PCS", "SE"),
    *("Selects overdose", "Treated at overdose", "Number at overdose"),
)


def add(commands: Commands) -> None:
    parser = add_command(commands, "sizes", "simulate a design with more and fewer cohorts", run)
    parser.add_argument(
        "--cohorts",
        metavar="N,N,...",
        type=_numbers,
        help="the numbers of cohorts (default: from half the planned number to twice it)",
    )
    add_design(parser)
    add_simulation(parser, checkpoint=False)


def run(options: Namespace) -> None:
    project = load_project(options.project)
    designs = with_comparator(project, design_on_offer(project, options.design))
    cohorts = options.cohorts or usual_sizes(project.trial)
    with computing(options) as where:
        work = simulate_sizes(project, designs, cohorts, options.trials, options.seed, *where)
        runs = with_bar(work, "Simulating")
    if options.json:
        compared = {each.model: _json(runs, 1) for each in designs[1:]}
        print_json({"design": designs[0].name, "sizes": _json(runs, 0), "compared": compared})
        return
    say(f"Means over the scenarios: {options.trials:,} trials in each, seed {runs[0].seed}")
    say()
    print_table(_HEADER, (_row(run, run.designs[at]) for at in range(len(designs)) for run in runs))
    say()
    say("Figures are percentages, except the numbers of cohorts and patients.")


def _numbers(text: str) -> list[int]:
    return [whole(1, limits.PATIENTS)(part.strip()) for part in text.split(",")]


def _json(runs: list[Results], index: int) -> list[dict[str, object]]:
    return [{"cohorts": run.trial.cohorts, **results_json(run, index)} for run in runs]


def _row(run: Results, design: DesignResult) -> list[str]:
    treated = design.treated_at_overdose
    assert treated
    shares = design.pcs_geometric.value, *design.pcs_arithmetic, design.selects_overdose.value
    return [
        *(design.label, str(run.trial.cohorts), str(run.trial.sample_size)),
        *map(percent, (*shares, treated.value)),
        f"{design.patients_at_overdose:.1f}",
    ]
