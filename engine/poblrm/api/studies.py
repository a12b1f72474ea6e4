"""The public functions that simulate. Each gives the same numbers as the command of its name.

They check their arguments, run the engine with a progress bar, and leave it to `api/tables.py` to
make the data frames. That module loads pandas, which is slow, so each imports it only when called.

A *scenario* is a supposed true toxicity for every combination. BOIN, the Bayesian optimal interval
design, is the standard that others are set beside.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from poblrm import simulation
from poblrm.api.arguments import optional_whole, run_settings, whole
from poblrm.api.project import Project, content_of
from poblrm.api.results import Comparison, Simulation
from poblrm.errors import InputError
from poblrm.limits import DEFAULT_LISTED, DEFAULT_TRIALS
from poblrm.methods import Design
from poblrm.progress import with_bar
from poblrm.project import Results, design_on_offer, designs_on_offer, with_comparator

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
    """Find how a design behaves, by simulating trials under each of the project's scenarios.

    Parameters
    ----------
    project : Project
        It needs at least one scenario. Any cohorts of the real trial play no part.
    design : str, optional
        The design's name. By default, the project's first. "BOIN" needs no such design in the
        project, unless the trial is randomised, which BOIN cannot run.
    trials : int, default 10000
        The number of trials in each scenario.
    seed : int, optional
        Chooses the simulated patients. By default, the project's seed.
    workers : int, optional
        The number of threads. By default, all cores. The results do not depend on it.

    Returns
    -------
    Simulation
        Every figure that ``poblrm simulate --json`` gives, under the same names.

    Raises
    ------
    InputError
        If there is no such design, there are no scenarios, or a number is out of range.

    See Also
    --------
    compare : Several designs on the same patients.
    trials : The simulated trials themselves.
    """
    from poblrm.api.tables import public_simulation

    chosen = design_on_offer(content_of(project), design)
    return public_simulation(_run(project, [chosen], trials, seed, workers))


def benchmark(
    project: Project,
    *,
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
) -> Simulation:
    """Find how hard each scenario is, by simulating the partial-ordering benchmark.

    The benchmark (Mozgunov, Paoletti and Jaki, Biostatistics 2022) sees each patient's outcome at
    every combination. It is not a strict bound: a design can do better.

    Parameters
    ----------
    project : Project
        It needs at least one scenario.
    trials : int, default 10000
        The number of trials in each scenario.
    seed : int, optional
        Chooses the simulated patients. By default, the project's seed.
    workers : int, optional
        The number of threads. By default, all cores. The results do not depend on it.

    Returns
    -------
    Simulation
        The benchmark treats nobody and never stops, so it has no figures on patients.

    Raises
    ------
    InputError
        If the grid is too large for it, there are no scenarios, or a number is out of range.
    """
    from poblrm.api.tables import public_simulation

    return public_simulation(_run(project, [None], trials, seed, workers))


def compare(
    project: Project,
    *,
    designs: Iterable[str] | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
) -> Comparison:
    """Simulate several designs on the same patients, and find the differences between them.

    Parameters
    ----------
    project : Project
        It needs at least one scenario.
    designs : iterable of str, optional
        The designs' names. By default, all of the project's, and BOIN if it can run the trial.
    trials : int, default 10000
        The number of trials of each design in each scenario.
    seed : int, optional
        Chooses the simulated patients. By default, the project's seed.
    workers : int, optional
        The number of threads. By default, all cores. The results do not depend on it.

    Returns
    -------
    Comparison
        Each design's figures are those that `simulate` gives for it alone.

    Raises
    ------
    InputError
        If `designs` is empty or has an unknown name, there are no scenarios, or a number is out
        of range.
    """
    from poblrm.api.tables import public_comparison

    content = content_of(project)
    if designs is None:
        chosen = list(designs_on_offer(content))
    else:
        # A lone name is not a list of its letters, and a name that is repeated counts once.
        names = [designs] if isinstance(designs, str) else dict.fromkeys(designs)
        chosen = [design_on_offer(content, name) for name in names]
    if not chosen:
        raise InputError("needs the name of at least one design", "designs")
    return public_comparison(_run(project, chosen, trials, seed, workers))


def sizes(
    project: Project,
    *,
    cohorts: Iterable[int] | None = None,
    design: str | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
) -> "DataFrame":
    """Simulate a design with several numbers of cohorts, beside BOIN if it can run the trial.

    Parameters
    ----------
    project : Project
        It needs at least one scenario.
    cohorts : iterable of int, optional
        Up to 20 numbers of cohorts. By default, up to six from half the planned number to twice it.
    design : str, optional
        The design's name. By default, the project's first. It keeps its prior at every size.
    trials : int, default 10000
        The number of trials in each scenario, at each size.
    seed : int, optional
        Chooses the simulated patients. By default, the project's seed.
    workers : int, optional
        The number of threads. By default, all cores. The results do not depend on it.

    Returns
    -------
    pandas.DataFrame
        The means over the scenarios, indexed by `design` and `cohorts`, with the columns of
        `Comparison.means`. Its attribute `simulations` has the whole `Simulation` behind each row,
        as in ``table.simulations["BOIN", 12]``. A frame that is made from it lacks that attribute.

    Raises
    ------
    InputError
        If there is no such design, there are no scenarios, or a number is out of range.
    """
    from poblrm.api.tables import means_by_size

    content = content_of(project)
    designs = with_comparator(content, design_on_offer(content, design))
    if cohorts is None:
        cohorts = simulation.usual_sizes(content.trial)
    numbers = [whole("cohorts", number) for number in cohorts]
    settings = run_settings(trials, seed, workers)
    work = simulation.simulate_sizes(
        content, designs, numbers, settings.trials, settings.seed, settings.workers
    )
    return means_by_size(with_bar(work, "Simulating"))


def trials(
    project: Project,
    *,
    design: str | None = None,
    trials: int = DEFAULT_LISTED,
    seed: int | None = None,
) -> "DataFrame":
    """List the first of the trials that `simulate` runs, with a row for each cohort.

    Parameters
    ----------
    project : Project
        It needs at least one scenario.
    design : str, optional
        The design's name. By default, the project's first.
    trials : int, default 100
        The number of trials to list from each scenario.
    seed : int, optional
        Chooses the simulated patients. By default, the project's seed.

    Returns
    -------
    pandas.DataFrame
        `scenario`, `trial` and `cohort` say which row it is. The cohort was given `combination`,
        and had `patients`, `dlts`, `control_patients` and `control_dlts`. `decision` is the next
        combination or, with a `stop`, the one selected. It is missing if nothing is selected.

    Raises
    ------
    InputError
        If there is no such design, there are no scenarios, a number is out of range, or the list
        could have over a million rows.
    """
    from pandas import DataFrame

    content = content_of(project)
    chosen = design_on_offer(content, design)
    work = simulation.list_trials(
        content, chosen, whole("trials", trials), optional_whole("seed", seed)
    )
    # "Int64" is pandas' type for whole numbers of which some are missing.
    return DataFrame(with_bar(work, "Simulating")).astype({"decision": "Int64"})


def _run(
    project: Project,
    designs: Sequence[Design | None],
    trials: int,
    seed: int | None,
    workers: int | None,
) -> Results:
    """Simulate the designs with a progress bar. None among them stands for the benchmark."""
    content = content_of(project)
    settings = run_settings(trials, seed, workers)
    work = simulation.simulate(content, designs, settings.trials, settings.seed, settings.workers)
    return with_bar(work, "Simulating")
