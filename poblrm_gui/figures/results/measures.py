"""The figures that are compared between designs, scenario by scenario."""

import math
from collections.abc import Callable
from typing import NamedTuple

from poblrm.project import Estimate, Results, ScenarioResult, mean_of


class Measure(NamedTuple):
    title: str
    axis: str
    tip: str
    series: dict[int, list[Estimate]]
    """By index of design, then by scenario. A design that lacks the measure is left out."""
    signed: bool = False
    harm: bool = False
    """More is worse."""
    patients: bool = False
    """It is a mean number of patients, without an interval, and not a share."""

    def mean(self, design: int) -> Estimate | None:
        return mean_of(self.series[design]) if design in self.series else None

    def worst_first(self) -> list[int]:
        """The scenarios, for the first design that has the measure."""
        values = [each.value for each in self.series[min(self.series)]]
        return sorted(range(len(values)), key=values.__getitem__, reverse=self.harm)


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
        harm=True,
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
        harm=True,
    )


def patients_at_overdose(results: Results) -> Measure:
    def count(each: ScenarioResult) -> Estimate | None:
        return Estimate(each.treatment.patients_at_overdose, 0) if each.treatment else None

    return Measure(
        "Number at an overdose",
        "Patients in a trial",
        "The mean number of patients in a trial who are given an overdose. A design that stops "
        "early can have the higher share, and yet harm fewer.",
        _series(results, count),
        harm=True,
        patients=True,
    )


def raised_after_toxicity(results: Results) -> Measure:
    def share(each: ScenarioResult) -> Estimate | None:
        if not each.treatment or (raised := each.treatment.raised_after_toxicity) is None:
            return None
        return Estimate(raised, math.sqrt(raised * (1 - raised) / results.trials))

    return Measure(
        "Raised after toxicity",
        "Share of trials",
        "The share of trials that at some time raise a drug straight after a cohort whose rate of "
        "DLTs reached the target.",
        _series(results, share),
        harm=True,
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


EVERY = (pcs, selects_overdose, treated_at_overdose, patients_at_overdose, raised_after_toxicity)


def _series(
    results: Results, figure: Callable[[ScenarioResult], Estimate | None]
) -> dict[int, list[Estimate]]:
    found = (list(filter(None, map(figure, design.scenarios))) for design in results.designs)
    return {index: figures for index, figures in enumerate(found) if figures}
