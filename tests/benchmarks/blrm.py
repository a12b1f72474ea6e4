"""The speed of the BLRM on real doses, once it is compiled. `--trials` shortens the simulations."""

import argparse
import resource
import time

from poblrm.conduct import recommend
from poblrm.editing.starter import new_design, new_project
from poblrm.methods.blrm.map_prior import derive
from poblrm.methods.blrm.shared_sample import shared_proposal, shared_table
from poblrm.methods.blrm.state_sample import state_proposal, state_table
from poblrm.methods.blrm.values import Borrowing
from poblrm.progress import finish
from poblrm.scenario_sets.on_target import sample_set
from poblrm.simulation.run import simulate
from poblrm.storage.project_file import load_project
from poblrm.trial.cohorts import Cohort
from poblrm_resources import EXAMPLES

DLTS = (0, 0, 0, 1, 0, 1, 0, 2, 0, 1)


def timed(name, aim, work):
    """Run `work` with no samples cached, and print its time beside the aim, in seconds."""
    for cache in (state_table, state_proposal, shared_table, shared_proposal):
        cache.cache_clear()
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{name:48}{wall:7.2f} s{cpu:7.2f} CPU s  aim {aim:>2} s  {peak:4.0f} MB", flush=True)


def new(levels):
    """Return a project with a new BLRM design, on a grid with these numbers of levels."""
    project = new_project(levels, 0.25)
    return project.edit(designs=[new_design("blrm", project.grid, project.trial)])


def under_way(project):
    """Return the project after ten cohorts, each on the combination that was advised."""
    for dlts in DLTS:
        cohort = Cohort(combination=recommend(project).combination, patients=3, dlts=dlts)
        project = project.with_cohorts((*project.conduct.cohorts, cohort))
    return project


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1_000)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    example = load_project(EXAMPLES / "with-history.json")
    example = example.edit(trial=example.trial.edit(cohorts=15), designs=example.designs[:1])
    projects = {"4 x 4, weak prior": new((4, 4)), "4 x 4, with history": example}
    for name, project in (projects | {"3 x 3 x 2, weak prior": new((3, 3, 2))}).items():
        running = under_way(project)
        timed(f"Recommendation, {name}", 1, lambda running=running: recommend(running))
    finish(derive(example.design(), example.grid, 1, Borrowing()))
    timed("MAP prior", 30, lambda: finish(derive(example.design(), example.grid, 0, Borrowing())))
    for name, project in projects.items():
        project = project.edit(scenarios=sample_set(project, 20))
        work = simulate(project, project.designs, options.trials, workers=options.workers)
        timed(f"20 x {options.trials:,} trials, {name}", 60, lambda work=work: finish(work))


if __name__ == "__main__":
    main()
