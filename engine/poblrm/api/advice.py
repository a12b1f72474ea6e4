"""The public recommendation."""

import pandas as pd

from poblrm import conduct
from poblrm.api.results import Recommendation
from poblrm.grid import Grid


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
        headline=found.headline,
        columns=columns,
        pending=found.pending_summary,
    )
