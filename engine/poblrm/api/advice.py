"""Turns a recommendation, as `poblrm recommend --json` prints it, into the Python API's result.

An *arm* is a combination or the control. Its `excess` is its toxicity less the control's, and is
None without a control. Its `averaged` figures are averaged over the orderings of the combinations.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from poblrm.api.results import Recommendation

_INTERVAL = ("estimate", "lower", "upper")


def public_recommendation(summary: Mapping[str, Any]) -> Recommendation:
    """Return the result that holds all of the command's JSON, with the arms as a table."""
    has_control = any(arm["excess"] for arm in summary["arms"])
    arms = pd.DataFrame(_row(arm, has_control) for arm in summary["arms"])
    return Recommendation(**{**summary, "arms": arms.set_index("combination")})


def _row(arm: Mapping[str, Any], has_control: bool) -> dict[str, object]:
    """Return an arm's row, in which each nested figure has a column such as `averaged_lower`."""
    row = dict(arm)
    averaged = row.pop("averaged")
    excess = row.pop("excess") or dict.fromkeys(_INTERVAL)
    excluded_by = row.pop("excluded_by")
    row.update({f"averaged_{key}": value for key, value in averaged.items()})
    if has_control:
        row.update({f"excess_{key}": value for key, value in excess.items()})
    row["excluded_by"] = excluded_by
    return row
