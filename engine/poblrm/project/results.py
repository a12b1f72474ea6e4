"""Operating characteristics, as a simulation returns them and as a project stores them.

Proportions are 0 to 1, and lists by arm have the control first. Results hold their own grid and
trial, so that they still read correctly after the project has changed.
"""

import math
from collections.abc import Iterator
from itertools import combinations, compress
from statistics import NormalDist, fmean
from typing import Annotated, NamedTuple

from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.grid import Grid
from poblrm.trial import Setup, Stop, Trial
from poblrm.values import Count, Name, Number, Proportion, Switch, Value, Whole

Amount = Annotated[Number, Field(ge=0)]


class Estimate(NamedTuple):
    """A simulated figure with its Monte Carlo standard error."""

    value: float
    se: float

    def margin(self, alpha: float = 0.05) -> float:
        """Half the width of the 100 (1 - alpha)% interval."""
        return NormalDist().inv_cdf(1 - alpha / 2) * self.se


class Treatment(Value):
    """What happened to the patients of a scenario's trials."""

    patients: tuple[Amount, ...]
    """The mean number on each arm."""
    dlts: tuple[Amount, ...]
    treated_at_overdose: Proportion
    """The share of all patients, the control's included, who were given an overdose."""
    treated_at_overdose_se: Amount
    stops: dict[Stop, Proportion]
    raised_after_toxicity: Proportion | None = None
    """The share of trials that raise a factor straight after a cohort that reached the target.
    None in results that were saved without it."""

    @property
    def patients_at_overdose(self) -> float:
        return self.treated_at_overdose * self.sample_size

    @property
    def sample_size(self) -> float:
        return sum(self.patients)


class ScenarioResult(Value):
    name: Name
    truth: tuple[Proportion, ...]
    correct: tuple[Count, ...]
    stop_is_correct: Switch
    selection: tuple[Proportion, ...]
    stopped: Proportion
    """The share of trials that stopped for toxicity and selected nothing."""
    pcs: Proportion
    pcs_se: Amount
    selects_overdose: Proportion
    selects_overdose_se: Amount
    treatment: Treatment | None
    """None for the benchmark, which treats nobody."""

    @property
    def no_mtd(self) -> float:
        """The share of trials that reached their planned size, and selected nothing."""
        return self.treatment.stops.get(Stop.NO_MTD, 0.0) if self.treatment else 0.0

    def by_class(self, band: tuple[float, float]) -> dict[str, list[float]]:
        """The selection, and any patients and DLTs, whose truth is under, in and over the band."""
        classes = [sum(toxicity > limit for limit in band) for toxicity in self.truth]
        by_arm = {"selection": self.selection}
        if self.treatment:
            by_arm |= {"patients": self.treatment.patients, "dlts": self.treatment.dlts}
        return {
            key: [math.fsum(compress(values, (c == own for c in classes))) for own in range(3)]
            for key, values in by_arm.items()
        }


class DesignResult(Value):
    design: Name | None
    """None for the benchmark."""
    fingerprint: Name
    scenarios: Annotated[tuple[ScenarioResult, ...], Field(min_length=1)]
    band: tuple[Proportion, Proportion] | None = None
    """For a design with a target band of its own, by which its outcomes are classed."""

    @property
    def label(self) -> str:
        return self.design or "Benchmark"

    @property
    def pcs_arithmetic(self) -> Estimate:
        return mean_of([Estimate(each.pcs, each.pcs_se) for each in self.scenarios])

    @property
    def pcs_geometric(self) -> Estimate:
        """The error is by the delta method on the logs."""
        if not all(each.pcs for each in self.scenarios):
            return Estimate(0.0, 0.0)
        log = mean_of([Estimate(math.log(s.pcs), s.pcs_se / s.pcs) for s in self.scenarios])
        return Estimate(math.exp(log.value), math.exp(log.value) * log.se)

    @property
    def selects_overdose(self) -> Estimate:
        """The mean over scenarios."""
        return mean_of(
            [Estimate(s.selects_overdose, s.selects_overdose_se) for s in self.scenarios]
        )

    @property
    def treated_at_overdose(self) -> Estimate | None:
        """The mean over scenarios."""
        found = [each.treatment for each in self.scenarios if each.treatment]
        shares = [Estimate(t.treated_at_overdose, t.treated_at_overdose_se) for t in found]
        return mean_of(shares) if shares else None

    @property
    def patients_at_overdose(self) -> float | None:
        """The mean over scenarios."""
        found = [each.treatment for each in self.scenarios if each.treatment]
        return fmean(each.patients_at_overdose for each in found) if found else None

    @property
    def raised_after_toxicity(self) -> float | None:
        """The mean over scenarios."""
        found = (each.treatment.raised_after_toxicity for each in self.scenarios if each.treatment)
        shares = [share for share in found if share is not None]
        return fmean(shares) if shares else None


class Results(Value):
    """One or more designs, run on the same simulated patients."""

    trials: Annotated[Whole, Field(ge=1, le=limits.TRIALS)]
    seed: Annotated[Count, Field(le=limits.SEED)]
    version: Name
    """The release that ran the simulation."""
    seconds: Amount
    grid: Grid
    trial: Trial
    designs: Annotated[tuple[DesignResult, ...], Field(min_length=1, max_length=limits.DESIGNS + 2)]
    paired_se: tuple[tuple[Amount, ...], ...]
    """By pair of designs, (0, 1), (0, 2) ... (1, 2) ..., and scenario: the error of the PCS gap."""

    @property
    def arms(self) -> range:
        return Setup(self.grid, self.trial).arms

    def differences(self, first: int, second: int) -> list[Estimate]:
        """By scenario: the PCS of `designs[first]` less that of `designs[second]`."""
        errors = self.paired_se[self._pairs().index((min(first, second), max(first, second)))]
        rows = zip(self.designs[first].scenarios, self.designs[second].scenarios, strict=True)
        return [Estimate(a.pcs - b.pcs, se) for (a, b), se in zip(rows, errors, strict=True)]

    def mean_difference(self, first: int, second: int) -> Estimate:
        return mean_of(self.differences(first, second))

    def problems(self) -> Iterator[Problem]:
        names = [each.name for each in self.designs[0].scenarios]
        for index, design in enumerate(self.designs):
            if [each.name for each in design.scenarios] != names:
                yield Problem(("designs", index), "has other scenarios than the first design")
            for row, each in enumerate(design.scenarios):
                if not self._fits(each):
                    place = ("designs", index, "scenarios", row)
                    yield Problem(place, f"does not fit the {len(self.arms)} arms of its grid")
        if [len(errors) for errors in self.paired_se] != [len(names)] * len(self._pairs()):
            yield Problem(("paired_se",), "needs a value for each pair of designs and scenario")

    def _fits(self, result: ScenarioResult) -> bool:
        lists = [result.truth, result.selection]
        if result.treatment:
            lists += [result.treatment.patients, result.treatment.dlts]
        known = all(arm in self.arms for arm in result.correct)
        return known and all(len(values) == len(self.arms) for values in lists)

    def _pairs(self) -> list[tuple[int, int]]:
        return list(combinations(range(len(self.designs)), 2))


def mean_of(estimates: list[Estimate]) -> Estimate:
    """Scenarios have their own patients, so their errors are independent."""
    se = math.hypot(*(each.se for each in estimates)) / len(estimates)
    return Estimate(fmean(each.value for each in estimates), se)
