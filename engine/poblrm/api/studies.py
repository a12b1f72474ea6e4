"""The public functions that simulate. Each gives the same numbers as the command of its name."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from poblrm import simulation
from poblrm.api.arguments import optional, run_settings, whole
from poblrm.api.project import Project, content_of
from poblrm.api.results import Comparison, Simulation
from poblrm.errors import InputError
from poblrm.limits import DEFAULT_LISTED, DEFAULT_TRIALS
from poblrm.progress import with_bar
from poblrm.project import design_on_offer, designs_on_offer, with_comparator

if TYPE_CHECKING:
    from pandas import DataFrame


def simulate(
    project: Project,
    *,
    design: str | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
) -> Simulation:
    """Run `trials` trials of a design under each of the project's scenarios.

    The defaults are the first design, the project's seed and all cores. The results do not depend
    on `workers`.
    """
    name = design_on_offer(content_of(project), design).name
    found = compare(project, designs=[name], trials=trials, seed=seed, workers=workers)
    return found.simulations[name]


def benchmark(
    project: Project,
    *,
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
) -> Simulation:
    """How hard each scenario is. The benchmark treats nobody, so it has no figures on patients."""
    from poblrm.api.tables import public_simulation

    work = simulation.simulate(content_of(project), [None], *run_settings(trials, seed, workers))
    return public_simulation(with_bar(work, "Simulating"))


def compare(
    project: Project,
    *,
    designs: Iterable[str] | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
) -> Comparison:
    """Run several designs on the same patients: by default all of the project's, and BOIN."""
    from poblrm.api.tables import public_comparison

    content = content_of(project)
    chosen = list(designs_on_offer(content))
    if designs is not None:
        names = [designs] if isinstance(designs, str) else dict.fromkeys(designs)
        if not (chosen := [design_on_offer(content, name) for name in names]):
            raise InputError("needs the name of at least one design", "designs")
    work = simulation.simulate(content, chosen, *run_settings(trials, seed, workers))
    return public_comparison(with_bar(work, "Simulating"))


def sizes(
    project: Project,
    *,
    cohorts: Iterable[int] | None = None,
    design: str | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
) -> "DataFrame":
    """The means over the scenarios for each number of cohorts, of the design and of BOIN."""
    from poblrm.api.tables import means_by_size

    content = content_of(project)
    designs = with_comparator(content, design_on_offer(content, design))
    numbers = simulation.usual_sizes(content.trial) if cohorts is None else cohorts
    counts, settings = [whole("cohorts", n) for n in numbers], run_settings(trials, seed, workers)
    work = simulation.simulate_sizes(content, designs, counts, *settings)
    return means_by_size(with_bar(work, "Simulating"))


def trials(
    project: Project,
    *,
    design: str | None = None,
    trials: int = DEFAULT_LISTED,
    seed: int | None = None,
) -> "DataFrame":
    """The first so many trials that `simulate` runs in each scenario, a row for each cohort."""
    from pandas import DataFrame

    content = content_of(project)
    chosen = design_on_offer(content, design)
    work = simulation.histories(content, chosen, whole("trials", trials), optional("seed", seed))
    return DataFrame(with_bar(work, "Simulating")).astype({"decision": "Int64"})
