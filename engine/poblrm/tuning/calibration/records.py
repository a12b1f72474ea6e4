"""The calibration as the project keeps it: its settings, and finding or storing a run."""

from collections.abc import Sequence

from poblrm import __version__
from poblrm.methods import Design
from poblrm.project import Estimate, Project, Run, Search
from poblrm.tuning.calibration.guard import present_result
from poblrm.tuning.calibration.plan import settings_of
from poblrm.tuning.calibration.score import Point, Score
from poblrm.tuning.parameters import check_value, structure, values_of, with_values
from poblrm.values import fingerprint

Ledger = dict[tuple[Point, int], Score]
"""By point and number of trials."""


def run_fingerprint(project: Project, design: Design) -> str:
    """Applying a run's result leaves this as it is, and so does renaming the design."""
    inputs = (project.grid, project.trial, project.scenarios, project.orderings)
    return fingerprint(*inputs, structure(design))


def is_current(project: Project, design: Design, run: Run) -> bool:
    """Whichever release made the run."""
    same = run.fingerprint == run_fingerprint(project, design)
    known = set(run.scenarios) <= {scenario.name for scenario in project.scenarios}
    return same and known and run.search.grids.keys() == values_of(design).keys()


def stored_run(project: Project, design: Design) -> Run | None:
    """The design's latest run, current or not. It is found again after a rename."""
    return _run_of(project, design, settings_of(project).runs)


def carries_over(project: Project, run: Run, search: Search) -> bool:
    """Whether the run's evaluations hold for the search. Those of two releases are never mixed."""
    current = is_current(project, project.design(search.design), run)
    return current and run.version == __version__ and _basis(run.search) == _basis(search)


def begin_run(project: Project, search: Search) -> Run:
    """The run to carry on, with whatever of the stored one still holds for this search."""
    design = project.design(search.design)
    run = Run(search=search, version=__version__, fingerprint=run_fingerprint(project, design))
    old = stored_run(project, design)
    if old is None or not carries_over(project, old, search):
        return run
    if old.search == search and (old.best is None or present_result(project, design, old)):
        return old
    return run.model_copy(update={"scenarios": old.scenarios, "evaluations": old.evaluations})


def with_run(project: Project, run: Run) -> Project:
    """The run replaces its design's last one. Runs of deleted designs go."""
    found = (_run_of(project, each, [run]) or stored_run(project, each) for each in project.designs)
    return project.edit(calibration=settings_of(project).edit(runs=list(filter(None, found))))


def with_prior(project: Project, name: str, values: dict[str, float]) -> Project:
    old = project.design(name)
    new = with_values(project, old, values)
    return project.edit(designs=[new if design is old else design for design in project.designs])


def ledger_of(run: Run) -> Ledger:
    ledger, at, count = {}, len(run.search.grids), len(run.scenarios)
    for row in run.evaluations:
        trials, counts = int(row[at]), tuple(map(int, row[at + 3 :]))
        overdose = Estimate(*row[at + 1 : at + 3])
        ledger[row[:at], trials] = Score(trials, counts[:count], overdose, counts[count:])
    return ledger


def row_of(point: Point, score: Score) -> tuple[float, ...]:
    return (*point, score.trials, *score.overdose, *score.correct, *score.blocks)


def _run_of(project: Project, design: Design, runs: Sequence[Run]) -> Run | None:
    names = {each.name for each in project.designs}
    for run in runs:
        if run.search.design == design.name:
            return run
    for run in runs:
        if run.search.design not in names and is_current(project, design, run):
            return run.model_copy(update={"search": run.search.edit(design=design.name)})
    return None


def _basis(search: Search) -> object:
    """What an evaluation depends on, beside its point and the fingerprint."""
    kind = (search.method == "race", search.overdose_cap is None)
    return search.scenarios, search.trials, search.seed, kind


def with_grid(project: Project, design: Design, key: str, values: Sequence[float]) -> Project:
    """No values bring back the default grid. One that no design could have is refused."""
    for value in values:
        check_value(design, key, value)
    grids = settings_of(project).grids | {key: tuple(sorted(set(values)))}
    return _with(project, grids={name: grid for name, grid in grids.items() if grid})


def with_start(project: Project, design: Design, key: str, value: float | None) -> Project:
    """None starts from the design's own value."""
    if value is not None:
        check_value(design, key, value)
    start = settings_of(project).start | {key: value}
    return _with(project, start={name: each for name, each in start.items() if each is not None})


def with_alpha(project: Project, alpha: float) -> Project:
    return _with(project, alpha=alpha)


def _with(project: Project, **changes: object) -> Project:
    old = settings_of(project)
    new = old.edit(**changes)
    return project if new == old else project.edit(calibration=new)
