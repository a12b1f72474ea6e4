"""Turns the engine's values into the public results."""

from collections.abc import Sequence
from itertools import permutations

import pandas as pd

from poblrm.api.results import Comparison, Simulation
from poblrm.project import DesignResult, Results
from poblrm.trial import Scenario

_TREATED = ("treated_at_overdose", "sample_size", "patients_at_overdose", "raised_after_toxicity")


def public_simulation(results: Results, index: int = 0, name: str | None = None) -> Simulation:
    design = results.designs[index]
    names = pd.Index([each.name for each in design.scenarios], name="name")
    arms = pd.Index(list(results.arms), name="combination")
    treated = [each.treatment for each in design.scenarios if each.treatment]
    summary = [
        {key: getattr(each, key) for key in ("pcs", "pcs_se", "stopped", "selects_overdose")}
        | {key: getattr(each.treatment, key) for key in _TREATED if each.treatment}
        for each in design.scenarios
    ]
    return Simulation(
        design=name or design.label,
        trials=results.trials,
        seed=results.seed,
        pcs_geometric=design.pcs_geometric.value,
        pcs_geometric_se=design.pcs_geometric.se,
        pcs_arithmetic=design.pcs_arithmetic.value,
        pcs_arithmetic_se=design.pcs_arithmetic.se,
        scenarios=pd.DataFrame(summary, names),
        selection=pd.DataFrame([each.selection for each in design.scenarios], names, arms),
        patients=pd.DataFrame([each.patients for each in treated], names[: len(treated)], arms),
        dlts=pd.DataFrame([each.dlts for each in treated], names[: len(treated)], arms),
    )


def public_comparison(results: Results) -> Comparison:
    names = [each.label for each in results.designs]
    pairs, keys = list(permutations(range(len(names)), 2)), ["design", "against"]
    means = [(names[a], names[b], *results.mean_difference(a, b)) for a, b in pairs]
    each = [
        (names[a], names[b], scenario.name, *gap)
        for a, b in pairs
        for scenario, gap in zip(
            results.designs[a].scenarios, results.differences(a, b), strict=True
        )
    ]
    return Comparison(
        trials=results.trials,
        seed=results.seed,
        means=pd.DataFrame(map(_means, results.designs)).set_index("design"),
        differences=_gaps(means, keys),
        scenario_differences=_gaps(each, [*keys, "name"]),
        simulations={name: public_simulation(results, at) for at, name in enumerate(names)},
    )


def means_by_size(runs: Sequence[Results]) -> pd.DataFrame:
    rows = [
        _means(run.designs[at]) | {"cohorts": run.trial.cohorts}
        for at in range(len(runs[0].designs))
        for run in runs
    ]
    return pd.DataFrame(rows).set_index(["design", "cohorts"])


def toxicities(scenarios: Sequence[Scenario], arms: range) -> pd.DataFrame:
    names = pd.Index([each.name for each in scenarios], name="name")
    return pd.DataFrame([each.truth for each in scenarios], names, list(arms))


def _means(design: DesignResult) -> dict[str, object]:
    found: dict[str, object] = {"design": design.label}
    for key in ("pcs_geometric", "pcs_arithmetic", "selects_overdose", "treated_at_overdose"):
        found[key], found[f"{key}_se"] = getattr(design, key)
    return found | {key: getattr(design, key) for key in _TREATED[2:]}


def _gaps(rows: Sequence[Sequence[object]], keys: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=[*keys, "pcs", "pcs_se"]).set_index(keys)
