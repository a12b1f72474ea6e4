"""Turns the engine's simulation results and scenarios into the API's pandas data frames.

The columns of measures come from the table in `poblrm.measures`. This module imports pandas,
which is slow to load, so the public functions import it only when they are called.

A *measure* is one figure for each design and scenario, such as the PCS: the share of trials that
end correctly. An *arm* is a combination or the control. A *target band* is a range of toxicities
that count as on target.
"""

from collections.abc import Sequence
from itertools import permutations
from typing import ClassVar

import pandas as pd

from poblrm import measures
from poblrm.api.results import Comparison, Simulation
from poblrm.project import DesignResult, Results
from poblrm.trial import Scenario

_CLASSES = ("under", "on_target", "over")
"""Where a true toxicity may lie against a target band, in the order of `by_class`."""


class MeansBySize(pd.DataFrame):
    """A data frame of means, which also holds the simulation behind each of its rows.

    Any frame that is made from it is a plain one.
    """

    # This tells pandas that the name is an attribute, and not a column.
    _metadata: ClassVar[list[str]] = ["simulations"]

    simulations: dict[tuple[str, int], Simulation]
    """The simulation behind each row, by design and number of cohorts."""


def public_simulation(results: Results, index: int = 0, name: str | None = None) -> Simulation:
    """Return the results of `results.designs[index]`, under its own name or the one given."""
    design = results.designs[index]
    scenarios = pd.Index(results.scenario_names, name="name")
    arms = pd.Index(list(results.arms), name="combination")
    selection = [scenario.selection for scenario in design.scenarios]
    correct = [[arm in scenario.correct for arm in results.arms] for scenario in design.scenarios]
    treatments = design.treatments()
    # The benchmark treats nobody, so its tables about patients have no rows.
    treated = scenarios if treatments else scenarios[:0]
    stops = [{stop.value: share for stop, share in each.stops.items()} for each in treatments]
    return Simulation(
        design=name or design.label,
        trials=results.trials,
        seed=results.seed,
        pcs_geometric=design.pcs_geometric.value,
        pcs_geometric_se=design.pcs_geometric.se,
        pcs_arithmetic=design.pcs_arithmetic.value,
        pcs_arithmetic_se=design.pcs_arithmetic.se,
        scenarios=pd.DataFrame(measures.scenario_columns(design, results.trials), scenarios),
        selection=pd.DataFrame(selection, scenarios, arms),
        patients=pd.DataFrame([treatment.patients for treatment in treatments], treated, arms),
        dlts=pd.DataFrame([treatment.dlts for treatment in treatments], treated, arms),
        correct=pd.DataFrame(correct, scenarios, arms),
        stops=pd.DataFrame(stops, treated),
        band=design.band,
        by_class=_by_class(design),
        version=results.version,
        seconds=results.seconds,
    )


def public_comparison(results: Results) -> Comparison:
    """Return the results of all the designs, with the paired differences between them."""
    names = results.labels
    mean_gaps = []
    scenario_gaps = []
    for first, second in permutations(range(len(names)), 2):
        mean_gap = results.mean_difference(first, second)
        mean_gaps.append((names[first], names[second], mean_gap.value, mean_gap.se))
        gaps = results.differences(first, second)
        for scenario, gap in zip(results.scenario_names, gaps, strict=True):
            scenario_gaps.append((names[first], names[second], scenario, gap.value, gap.se))
    means = [_means_row(results, design) for design in results.designs]
    return Comparison(
        trials=results.trials,
        seed=results.seed,
        means=pd.DataFrame(means).set_index("design"),
        differences=_differences(mean_gaps, index=["design", "against"]),
        scenario_differences=_differences(scenario_gaps, index=["design", "against", "name"]),
        simulations={name: public_simulation(results, index) for index, name in enumerate(names)},
    )


def means_by_size(runs: Sequence[Results]) -> MeansBySize:
    """Return a row for each design and number of cohorts. `runs` has one for each number."""
    rows = []
    simulations = {}
    for index, name in enumerate(runs[0].labels):
        for results in runs:
            cohorts = results.trial.cohorts
            rows.append(_means_row(results, results.designs[index]) | {"cohorts": cohorts})
            simulations[name, cohorts] = public_simulation(results, index)
    means = MeansBySize(pd.DataFrame(rows).set_index(["design", "cohorts"]))
    means.simulations = simulations
    return means


def toxicities(scenarios: Sequence[Scenario], arms: range) -> pd.DataFrame:
    """Return the true toxicities, with a row for each scenario and a column for each arm."""
    names = pd.Index([scenario.name for scenario in scenarios], name="name")
    return pd.DataFrame([scenario.truth for scenario in scenarios], names, list(arms))


def _by_class(design: DesignResult) -> pd.DataFrame | None:
    """Return the sums under, in and over the design's target band, or None if it has none."""
    if design.band is None:
        return None
    rows = [
        {
            (figure, toxicity_class): total
            for figure, totals in scenario.by_class(design.band).items()
            for toxicity_class, total in zip(_CLASSES, totals, strict=True)
        }
        for scenario in design.scenarios
    ]
    names = pd.Index([scenario.name for scenario in design.scenarios], name="name")
    columns = pd.MultiIndex.from_tuples(list(rows[0]), names=["figure", "class"])
    return pd.DataFrame([list(row.values()) for row in rows], names, columns)


def _means_row(results: Results, design: DesignResult) -> dict[str, object]:
    return {"design": design.label, **measures.mean_figures(results, design)}


def _differences(rows: Sequence[Sequence[object]], index: list[str]) -> pd.DataFrame:
    """Return a table whose rows give the `index` columns, a difference in PCS and its error."""
    return pd.DataFrame(rows, columns=[*index, "pcs", "pcs_se"]).set_index(index)
