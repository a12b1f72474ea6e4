"""Operating characteristics, as a simulation returns them and as a project stores them.

`Results` holds a `DesignResult` for each design, and that a `ScenarioResult` for each scenario.
Proportions are 0 to 1, and lists by arm have the control first. An overdose is a combination whose
true toxicity is above the target. The benchmark is an ideal design that treats no patients.

Results hold their own grid and trial, so that they still read correctly after the project has
changed. How each figure is named and shown is defined in `poblrm.measures`.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from statistics import NormalDist, fmean
from typing import Annotated, NamedTuple

from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.grid import Grid
from poblrm.trial import Setup, Stop, Trial
from poblrm.values import Count, Name, Number, Proportion, Switch, Value, Whole, unique_name

Amount = Annotated[Number, Field(ge=0)]

_MOST_DESIGNS = limits.DESIGNS + 2
"""All of a project's own, the comparator and the benchmark."""


class Estimate(NamedTuple):
    """A simulated figure with its Monte Carlo standard error."""

    value: float
    se: float

    @classmethod
    def of_share(cls, share: float, trials: int) -> "Estimate":
        """Return a share of independent trials, with its binomial error."""
        return cls(share, math.sqrt(share * (1 - share) / trials))

    def margin(self, alpha: float = 0.05) -> float:
        """Return half the width of the 100 (1 - alpha)% normal interval."""
        return NormalDist().inv_cdf(1 - alpha / 2) * self.se


def mean_of(estimates: Sequence[Estimate]) -> Estimate:
    """Return the arithmetic mean over scenarios, with the error sqrt(sum(se^2)) / n.

    Scenarios have their own patients, so their errors are independent.
    """
    se = math.hypot(*(estimate.se for estimate in estimates)) / len(estimates)
    return Estimate(fmean(estimate.value for estimate in estimates), se)


def geometric_mean_of(estimates: Sequence[Estimate]) -> Estimate:
    """Return the geometric mean over scenarios. If any value is zero, so are it and its error.

    The error is by the delta method: the log of a value x has the error se / x.
    """
    if any(estimate.value == 0 for estimate in estimates):
        return Estimate(0.0, 0.0)
    mean_log = mean_of([Estimate(math.log(value), se / value) for value, se in estimates])
    mean = math.exp(mean_log.value)
    return Estimate(mean, mean * mean_log.se)


class Treatment(Value):
    """What happened to the patients of a scenario's trials."""

    patients: tuple[Amount, ...]
    """By arm: the mean number in a trial."""
    dlts: tuple[Amount, ...]
    """By arm: the mean number in a trial."""
    treated_at_overdose: Proportion
    """The share of all patients, the control's included, who were given an overdose."""
    treated_at_overdose_se: Amount
    stops: dict[Stop, Proportion]
    """The share of trials that ended for each reason."""
    raised_after_toxicity: Proportion | None = None
    """The share of trials that raise a factor straight after a cohort that reached the target.
    None in results that were saved without it."""

    @property
    def patients_at_overdose(self) -> float:
        """The mean number of patients in a trial who were given an overdose."""
        return self.treated_at_overdose * self.sample_size

    @property
    def sample_size(self) -> float:
        """The mean number of patients in a trial, the control's included."""
        return sum(self.patients)

    @property
    def total_dlts(self) -> float:
        """The mean number of DLTs in a trial."""
        return sum(self.dlts)


class ScenarioResult(Value):
    """How one design behaved under one scenario. A name ending in `_se` is a standard error."""

    name: Name
    truth: tuple[Proportion, ...]
    """By arm: the true toxicity."""
    correct: tuple[Count, ...]
    """The numbers of the arms that it is correct to select. 0 is the control."""
    stop_is_correct: Switch
    selection: tuple[Proportion, ...]
    """By arm: the share of trials that selected it. With `stopped` and `no_mtd`, they add to 1."""
    stopped: Proportion
    """The share of trials that stopped for toxicity and selected nothing."""
    pcs: Proportion
    """The share of trials that ended correctly."""
    pcs_se: Amount
    selects_overdose: Proportion
    """The share of trials that selected an overdose."""
    selects_overdose_se: Amount
    treatment: Treatment | None
    """None for the benchmark."""

    @property
    def no_mtd(self) -> float:
        """The share of trials that reached their planned size, and selected nothing."""
        return self.treatment.stops.get(Stop.NO_MTD, 0.0) if self.treatment else 0.0

    def by_class(self, band: tuple[float, float]) -> dict[str, list[float]]:
        """Return "selection", and any "patients" and "dlts", summed over three classes of arm.

        The classes are by true toxicity: under the band, on target and over it. On target is above
        the band's lower limit, and at most its upper one.
        """
        by_arm = {"selection": self.selection}
        if self.treatment:
            by_arm["patients"] = self.treatment.patients
            by_arm["dlts"] = self.treatment.dlts
        lower, upper = band
        under = [arm for arm, toxicity in enumerate(self.truth) if toxicity <= lower]
        on_target = [arm for arm, toxicity in enumerate(self.truth) if lower < toxicity <= upper]
        over = [arm for arm, toxicity in enumerate(self.truth) if toxicity > upper]
        return {
            key: [math.fsum(values[arm] for arm in arms) for arms in (under, on_target, over)]
            for key, values in by_arm.items()
        }


class DesignResult(Value):
    """How one design behaved under every scenario. Its properties are means over the scenarios."""

    design: Name | None
    """Its name, or None for the benchmark."""
    fingerprint: Name
    """Of the inputs that were simulated. It tells whether the result is still current."""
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
        return geometric_mean_of([Estimate(each.pcs, each.pcs_se) for each in self.scenarios])

    @property
    def selects_overdose(self) -> Estimate:
        return mean_of(
            [Estimate(each.selects_overdose, each.selects_overdose_se) for each in self.scenarios]
        )

    @property
    def treated_at_overdose(self) -> Estimate | None:
        """None for the benchmark."""
        shares = [
            Estimate(treatment.treated_at_overdose, treatment.treated_at_overdose_se)
            for treatment in self.treatments()
        ]
        return mean_of(shares) if shares else None

    @property
    def patients_at_overdose(self) -> float | None:
        """None for the benchmark."""
        numbers = [treatment.patients_at_overdose for treatment in self.treatments()]
        return fmean(numbers) if numbers else None

    @property
    def raised_after_toxicity(self) -> float | None:
        """None for the benchmark, and in results that were saved without it."""
        stored = (treatment.raised_after_toxicity for treatment in self.treatments())
        shares = [share for share in stored if share is not None]
        return fmean(shares) if shares else None

    def treatments(self) -> list[Treatment]:
        """Return what happened to the patients in each scenario: nothing, for the benchmark."""
        return [scenario.treatment for scenario in self.scenarios if scenario.treatment]


class Results(Value):
    """One or more designs, run on the same simulated patients."""

    trials: Annotated[Whole, Field(ge=1, le=limits.TRIALS)]
    """In each scenario."""
    seed: Annotated[Count, Field(le=limits.SEED)]
    version: Name
    """The release that ran the simulation."""
    seconds: Amount
    grid: Grid
    trial: Trial
    designs: Annotated[tuple[DesignResult, ...], Field(min_length=1, max_length=_MOST_DESIGNS)]
    paired_se: tuple[tuple[Amount, ...], ...]
    """By pair of designs, (0, 1), (0, 2) ... (1, 2) ..., and scenario: the error of the PCS gap."""

    @property
    def arms(self) -> range:
        """The combination number of each arm, with 0 for any control."""
        return Setup(self.grid, self.trial).arms

    @property
    def labels(self) -> list[str]:
        """Each design's label. The benchmark's differs from that of a design named "Benchmark"."""
        names = [result.design for result in self.designs if result.design]
        return [result.design or unique_name(result.label, names) for result in self.designs]

    @property
    def scenario_names(self) -> list[str]:
        return [scenario.name for scenario in self.designs[0].scenarios]

    def differences(self, first: int, second: int) -> list[Estimate]:
        """Return by scenario the PCS of `designs[first]` less that of `designs[second]`.

        The errors are paired: they allow for both designs' having met the same patients.
        """
        pair = min(first, second), max(first, second)
        errors = self.paired_se[self._pairs().index(pair)]
        rows = zip(
            self.designs[first].scenarios, self.designs[second].scenarios, errors, strict=True
        )
        return [Estimate(ours.pcs - theirs.pcs, se) for ours, theirs, se in rows]

    def mean_difference(self, first: int, second: int) -> Estimate:
        """Return the arithmetic mean over scenarios of `differences`."""
        return mean_of(self.differences(first, second))

    def problems(self) -> Iterator[Problem]:
        """Yield each place where the designs, scenarios, arms and errors do not fit together."""
        names = self.scenario_names
        for index, design in enumerate(self.designs):
            if [scenario.name for scenario in design.scenarios] != names:
                yield Problem(("designs", index), "has other scenarios than the first design")
            for row, scenario in enumerate(design.scenarios):
                if not self._fits_arms(scenario):
                    place = ("designs", index, "scenarios", row)
                    yield Problem(place, f"does not fit the {len(self.arms)} arms of its grid")
        if [len(errors) for errors in self.paired_se] != [len(names) for _ in self._pairs()]:
            yield Problem(("paired_se",), "needs a value for each pair of designs and scenario")

    def _fits_arms(self, result: ScenarioResult) -> bool:
        """Whether each list by arm has a value for every arm, and every correct arm exists."""
        lists = [result.truth, result.selection]
        if result.treatment:
            lists += [result.treatment.patients, result.treatment.dlts]
        correct_arms_exist = all(arm in self.arms for arm in result.correct)
        return correct_arms_exist and all(len(values) == len(self.arms) for values in lists)

    def _pairs(self) -> list[tuple[int, int]]:
        """Return the pairs of designs, in the order of `paired_se`."""
        return list(combinations(range(len(self.designs)), 2))
