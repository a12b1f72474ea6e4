"""What a finished run found, and the warnings that go with it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from poblrm.project import BEFORE, CALIBRATED, START, Estimate, Results, Run
from poblrm.values import listed

CALLED = {
    CALIBRATED: "the calibrated prior",
    START: "the start",
    BEFORE: "the design's earlier prior",
}

_MUCH_WORSE = 0.1
_ERRORS = 3


class Findings(NamedTuple):
    run: Run
    best: dict[str, float]
    validation: Results
    evaluations: int
    """The distinct designs that the search looked at."""
    infeasible: int


def warnings(run: Run) -> list[str]:
    return list(_warnings(run, run.validation)) if run.validation else []


def _warnings(run: Run, results: Results) -> Iterator[str]:
    best, others = results.designs[0], list(enumerate(results.designs))[1:]
    for index, other in others:
        if worse := _much_worse(run, results, index):
            yield (
                "The subset may have misled the search: PCS is much lower than with "
                f"{CALLED[other.label]} in {listed(worse)}. Calibrate on more scenarios."
            )
            break
    if never := [f'"{each.name}"' for each in best.scenarios if not each.pcs]:
        where = f"scenario{'s' * (len(never) > 1)} {listed(never)}"
        yield f"PCS is zero in {where}, which makes the geometric mean zero."
    share, cap = best.treated_at_overdose, run.search.overdose_cap
    if share and cap is not None and share.value - share.margin() > cap:
        yield (
            f"The cap is not met: {share.value:.1%} of patients are treated at an overdose, "
            f"against a cap of {cap:.1%}."
        )
    for index, other in others:
        exposed = other.treated_at_overdose
        allowed = cap is None or (exposed is not None and exposed.value <= cap)
        if allowed and (lead := _lead(results, index)).value > lead.margin():
            yield (
                f"{CALLED[other.label].capitalize()} validates better: "
                f"{other.pcs_geometric.value:.1%} against {best.pcs_geometric.value:.1%}."
            )


def _lead(results: Results, index: int) -> Estimate:
    """Over the first design in geometric mean PCS, with the paired error by the delta method."""
    mine, first = results.designs[index], results.designs[0]
    rows = zip(results.differences(index, 0), mine.scenarios, first.scenarios, strict=True)
    errors = [2 * gap.se / (a.pcs + b.pcs) if gap.se else 0.0 for gap, a, b in rows]
    mean = mine.pcs_geometric.value
    return Estimate(mean - first.pcs_geometric.value, mean * math.hypot(*errors) / len(errors))


def _much_worse(run: Run, results: Results, other: int) -> list[str]:
    """Scenarios outside the subset that lost ten points, or half of their PCS. Worst first."""
    losses = zip(results.differences(other, 0), results.designs[other].scenarios, strict=True)
    return [
        f'scenario "{was.name}" ({was.pcs:.0%} to {was.pcs - loss.value:.0%})'
        for loss, was in sorted(losses, key=lambda pair: -pair[0].value)
        if was.name not in run.scenarios
        and loss.value > max(min(_MUCH_WORSE, was.pcs / 2), _ERRORS * loss.se)
    ]
