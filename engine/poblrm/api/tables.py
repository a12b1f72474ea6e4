"""Turns the engine's values into the public results."""

import pandas as pd

from poblrm import conduct
from poblrm.api.results import Recommendation, Simulation
from poblrm.grid import Grid
from poblrm.project import Results


def public_recommendation(
    found: conduct.Recommendation, grid: Grid, columns: dict[str, str]
) -> Recommendation:
    arms = [
        arm.summary(grid) | {f"averaged_{key}": each for key, each in arm.averaged.items()}
        for arm in found.arms
    ]
    return Recommendation(
        design=found.design,
        combination=found.combination,
        tied=found.tied,
        stop=found.stop.value if found.stop else None,
        reasons=found.reasons,
        close_calls=found.close_calls,
        warnings=found.warnings,
        ordering=found.ordering,
        ordering_probabilities=found.ordering_probabilities,
        arms=pd.DataFrame(arms).set_index("combination"),
        columns=columns,
        pending=found.pending_summary,
    )


def public_simulation(results: Results, name: str) -> Simulation:
    """Of the first design in the results."""
    design = results.designs[0]
    names = pd.Index([each.name for each in design.scenarios], name="name")
    arms = pd.Index(list(results.arms), name="combination")
    treated = [each.treatment for each in design.scenarios if each.treatment]
    summary = [
        {
            "pcs": scenario.pcs,
            "pcs_se": scenario.pcs_se,
            "stopped": scenario.stopped,
            "selects_overdose": scenario.selects_overdose,
            "treated_at_overdose": treatment.treated_at_overdose,
            "sample_size": treatment.sample_size,
            "patients_at_overdose": treatment.patients_at_overdose,
            "raised_after_toxicity": treatment.raised_after_toxicity,
        }
        for scenario, treatment in zip(design.scenarios, treated, strict=True)
    ]
    return Simulation(
        design=name,
        trials=results.trials,
        seed=results.seed,
        pcs_geometric=design.pcs_geometric.value,
        pcs_geometric_se=design.pcs_geometric.se,
        pcs_arithmetic=design.pcs_arithmetic.value,
        pcs_arithmetic_se=design.pcs_arithmetic.se,
        scenarios=pd.DataFrame(summary, names),
        selection=pd.DataFrame([each.selection for each in design.scenarios], names, arms),
        patients=pd.DataFrame([each.patients for each in treated], names, arms),
        dlts=pd.DataFrame([each.dlts for each in treated], names, arms),
    )
