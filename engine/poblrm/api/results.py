"""What the public functions return. Names are those of the commands' JSON; shares are 0 to 1.

An *arm* is a combination or the control. A *scenario* is a supposed true toxicity for every arm. An
*ordering* lists the combinations from least to most toxic. The *safe rules* are those that the
program recommends. The *benchmark* is an ideal design, and BOIN the standard one that others are
set beside. A search's result is *validated* by a simulation on fresh patients, and *adopted* if it
holds up.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from poblrm.api.display import Printed
from poblrm.api.project import Project

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True, eq=False)
class Check(Printed):
    """What deserves a look in a project, as `poblrm.check` returns it.

    Attributes
    ----------
    warnings : tuple of str
        About the grid, the orderings, the scenarios, the designs' behaviour and the trial's log.
    shortfalls : dict of str to str
        For each design that lacks safe rules, by name, a sentence on the risks that it runs.
    """

    warnings: tuple[str, ...]
    shortfalls: dict[str, str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Orderings(Printed):
    """How well a project's orderings cover its grid, as `poblrm.orderings` returns it.

    An order is the combinations' numbers, from least to most toxic.

    Attributes
    ----------
    order_scenarios : int
        The number of ways to pick a combination as the target, with the set that is less toxic.
    covered : int
        How many of those have an ordering in the project that lists that set, and then the target.
    smallest : tuple of orders
        The fewest orders that cover all.
    completed : tuple of orders
        The project's own orders, and then the fewest that cover the rest.
    """

    order_scenarios: int
    covered: int
    smallest: tuple[tuple[int, ...], ...]
    completed: tuple[tuple[int, ...], ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Recommendation(Printed):
    """A design's advice after the cohorts so far. Combinations count from 1, and 0 is the control.

    Attributes
    ----------
    design : str
        The design's name.
    headline : str
        The advice in one sentence, which says what changes for each drug.
    combination : int or None
        The combination for the next cohort or, after a stop, the one selected. None if nothing is
        selected. While the committee must wait, it is what is safe however the pending outcomes
        end, or None.
    tied : tuple of int or None
        Every equally good answer, the chosen one included. None among them stands for stopping.
    stop : str or None
        Why the trial ends, or None while it goes on.
    reasons, close_calls, warnings : tuple of str
        Why this is advised, where it was nearly something else, and what needs care.
    shortfall : str or None
        A sentence on the risks that the design runs, if it lacks any of the safe rules.
    ordering : int or None
        The selected ordering, from 1. None for a design that selects none.
    ordering_probabilities : tuple of float
        The posterior probability of each of the design's orderings.
    pseudo_prior : tuple of float or None
        The made-up cohorts that form a POBLRM's prior: DLTs and patients at the lowest combination,
        then at the highest. None for any other prior.
    arms : DataFrame
        A row for each arm, indexed by combination, with its counts, estimate, 95% credible
        interval and probabilities.
    columns : dict
        What each heading of the `cohorts` argument was read as.
    remarks : tuple of str
        Anything else worth knowing about how that listing was read.
    pending : dict
        The number of pending `patients`, the `combinations` that their outcomes could give, and
        whether the committee `can_decide` without them.
    decision : str or None
        The committee's last decision in words, until a cohort other than backfill follows it.
    """

    design: str
    headline: str = ""
    combination: int | None
    tied: tuple[int | None, ...]
    stop: str | None
    reasons: tuple[str, ...]
    close_calls: tuple[str, ...]
    warnings: tuple[str, ...]
    shortfall: str | None = None
    ordering: int | None
    ordering_probabilities: tuple[float, ...]
    pseudo_prior: tuple[float, float, float, float] | None = field(default=None, repr=False)
    arms: "DataFrame" = field(repr=False)
    columns: dict[str, str] = field(default_factory=dict, repr=False)
    remarks: tuple[str, ...] = field(default=(), repr=False)
    pending: dict[str, object] = field(default_factory=dict, repr=False)
    decision: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation(Printed):
    """How a design behaves over many simulated trials: its operating characteristics.

    Every table has a row for each scenario, indexed by `name`. Shares run from 0 to 1. Combinations
    count from 1, and 0 is the control. The benchmark treats nobody, so its tables `patients`,
    `dlts` and `stops` are empty.

    Attributes
    ----------
    design : str
        The design's name, or "Benchmark".
    trials : int
        The number of simulated trials in each scenario.
    seed : int
        The seed that chose the simulated patients.
    pcs_geometric, pcs_arithmetic : float
        The two means over the scenarios of the PCS, the share of trials that end correctly.
    pcs_geometric_se, pcs_arithmetic_se : float
        Their Monte Carlo standard errors.
    scenarios : pandas.DataFrame
        A column for each measure that the design has, such as `pcs`, `stopped` and
        `selects_overdose`. A name that ends in `_se` is a standard error. There is a column
        `no_mtd` whenever some trial reached its planned size and selected nothing.
    selection : pandas.DataFrame
        A column for each arm: the share of trials that select it. With `stopped` and any `no_mtd`,
        a row adds to 1.
    patients, dlts : pandas.DataFrame
        A column for each arm: the mean number in a trial.
    correct : pandas.DataFrame
        A column for each arm: whether it is correct to select it.
    stops : pandas.DataFrame
        A column for each reason to end a trial, such as "sample-size": the share that end so.
    band : tuple of two floats, or None
        The design's own range of toxicities that count as on target. None if it has none, or if the
        trial is randomised.
    by_class : pandas.DataFrame or None
        With a `band`: `selection`, `patients` and `dlts`, summed over the arms whose true toxicity
        is "under" it, "on_target" and "over" it. A column is a pair, such as ("dlts", "over").
    version : str
        The release that ran the simulation.
    seconds : float
        The time that it took, apart from starting and compiling, with any designs run beside it.
    """

    design: str
    trials: int
    seed: int
    pcs_geometric: float
    pcs_geometric_se: float
    pcs_arithmetic: float
    pcs_arithmetic_se: float
    scenarios: "DataFrame" = field(repr=False)
    selection: "DataFrame" = field(repr=False)
    patients: "DataFrame" = field(repr=False)
    dlts: "DataFrame" = field(repr=False)
    correct: "DataFrame" = field(repr=False)
    stops: "DataFrame" = field(repr=False)
    band: tuple[float, float] | None = field(repr=False)
    by_class: "DataFrame | None" = field(repr=False)
    version: str = field(repr=False)
    seconds: float = field(repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration(Printed):
    """What `calibrate` returns: the prior that a search found, and how it validated.

    Attributes
    ----------
    design : str
        The name of the design that was calibrated.
    best : dict of str to float
        The prior that was found, by parameter, whether or not it was adopted.
    scenarios : tuple of str
        The names of the scenarios that were searched on.
    evaluations : int
        The number of distinct priors that the search scored.
    warnings : tuple of str
        Sentences on what the validation showed. Any objection to adopting `best` comes last.
    validation : Simulation
        The design with `best`, on fresh patients, in all scenarios.
    project : Project
        A copy of the project. The design has `best` if that was adopted, and else its own prior.
    adopted : bool
        False if `best` validated worse than the design's own prior, unless `force` was given.
    """

    design: str
    best: dict[str, float]
    scenarios: tuple[str, ...]
    evaluations: int
    warnings: tuple[str, ...]
    validation: Simulation
    project: Project = field(repr=False)
    adopted: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(Printed):
    """The operating characteristics of several designs that met the same simulated patients.

    Shares run from 0 to 1, and a column whose name ends in `_se` is a Monte Carlo standard error.

    Attributes
    ----------
    trials : int
        The number of simulated trials of each design in each scenario.
    seed : int
        The seed that chose the simulated patients.
    means : pandas.DataFrame
        Indexed by `design`: its means over the scenarios, such as `pcs_geometric`,
        `pcs_arithmetic` and `treated_at_overdose`.
    differences : pandas.DataFrame
        Indexed by `design` and `against`, with each pair both ways round. `pcs` is the arithmetic
        mean PCS of the first less that of the second. Its error, `pcs_se`, is paired: it allows
        for the shared patients.
    scenario_differences : pandas.DataFrame
        The same in each scenario, indexed by `design`, `against` and the scenario's `name`.
    simulations : dict of str to Simulation
        Each design's own figures, by its name.
    """

    trials: int
    seed: int
    means: "DataFrame" = field(repr=False)
    differences: "DataFrame" = field(repr=False)
    scenario_differences: "DataFrame" = field(repr=False)
    simulations: dict[str, Simulation] = field(repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Optimisation(Printed):
    """What `optimise` returns: whether a search found a better design, and the design to use.

    The design to use is the search's result if that was adopted, and otherwise the start, which is
    the design that the search began from.

    Attributes
    ----------
    verdict : tuple of str
        Sentences: which design to use, why, and how it stands beside BOIN.
    adopted : bool
        Whether the search's result replaces the start.
    design : dict
        The design to use, as in the project file.
    validation : Simulation
        The design to use, on fresh patients.
    compared : dict of str to Simulation
        The "optimised" design, the "start" and, if it can run the trial, "boin", on those patients.
    project : Project
        A copy of the project, with the design to use and with the search stored for its report.
    """

    verdict: tuple[str, ...]
    adopted: bool
    design: dict[str, Any] = field(repr=False)
    validation: Simulation
    compared: dict[str, Simulation] = field(repr=False)
    project: Project = field(repr=False)
