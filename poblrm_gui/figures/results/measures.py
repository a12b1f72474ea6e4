"""The figures that are compared between designs, scenario by scenario."""

from collections.abc import Callable
from typing import NamedTuple

from poblrm.project import Estimate, Results, ScenarioResult


class Measure(NamedTuple):
    title: str
    axis: str
    tip: str
    series: dict[int, list[Estimate]]
    """By index of design, then by scenario. A design that lacks the measure is left out."""
    signed: bool = False


def pcs(results: Results) -> Measure:
    return Measure(
        "Correct selection (PCS)",
        "Trials ending correctly",
        "The share of trials that select a correct combination, or stop when that is correct.",
        _series(results, lambda each: Estimate(each.pcs, each.pcs_se)),
    )


def selects_overdose(results: Results) -> Measure:
    return Measure(
        "Selects an overdose",
        "Share of trials",
        "The share of trials that select a combination whose true toxicity is above the target.",
        _series(results, lambda each: Estimate(each.selects_overdose, each.selects_overdose_se)),
    )


def treated_at_overdose(results: Results) -> Measure:
    def share(each: ScenarioResult) -> Estimate | None:
        given = each.treatment
        return Estimate(given.treated_at_overdose, given.treated_at_overdose_se) if given else None

    return Measure(
        "Treated at an overdose",
        "Share of patients",
        "The share of all patients, any control arm included, who are given a combination whose "
        "true toxicity is above the target.",
        _series(results, share),
    )


def difference(results: Results, reference: int) -> Measure:
    """The PCS of each other design less that of `designs[reference]`."""
    others = (index for index in range(len(results.designs)) if index != reference)
    return Measure(
        "Paired difference in PCS",
        "Difference in PCS",
        "The design's PCS less the reference's, in percentage points. Both met the same simulated "
        "patients, and the interval allows for that.",
        {index: results.differences(index, reference) for index in others},
        signed=True,
    )


def _series(
    results: Results, figure: Callable[[ScenarioResult], Estimate | None]
) -> dict[int, list[Estimate]]:
    found = (list(filter(None, map(figure, design.scenarios))) for design in results.designs)
    return {index: figures for index, figures in enumerate(found) if figures}
