"""Operating characteristics, as a simulation returns them and as a project stores them.

`Results` holds a `DesignResult` for each design, and that a `ScenarioResult` for each scenario.
Proportions are 0 to 1, and lists by arm have the control first. An overdose is a combination whose
true toxicity is above the target. The benchmark is an ideal design that treats no patients.

Results hold their own grid and trial, so that they still read correctly after the project has
changed. How each figure is named and shown is defined in `poblrm.measures`.

A *scenario* is a supposed true toxicity for every *arm*: each combination, and any control. The PCS
is the share of trials that end correctly. The MTD is the combination that a trial selects at its
end.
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
"""Room for all of a project's own designs, the comparator (BOIN) and the benchmark."""


class Estimate(NamedTuple):
    """A simulated figure with its Monte Carlo standard error."""

    value: float
    se: float

    @classmethod
    def of_share(cls, share: float, trials: int) -> "Estimate":
        """Return a share of independent trials, with its binomial error."""
        return cls(share, math.sqrt(share * (1 - share) / trials))

    def margin(self, alpha: float = 0.05) -> float:
        """Return half the width of a normal interval of level 1 - `alpha`: 95% by default."""
        return NormalDist().inv_cdf(1 - alpha / 2) * self.se


def mean_of(estimates: Sequence[Estimate]) -> Estimate:
    """Return the arithmetic mean over scenarios, with the error sqrt(sum(se^2)) / n.

    Scenarios have their own patients, so their errors are independent. There must be at least one.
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
    """The mean number of patients in a trial, at each arm."""
    dlts: tuple[Amount, ...]
    """The mean number of DLTs in a trial, at each arm."""
    treated_at_overdose: Proportion
    """The share of all patients, the control's included, who were given an overdose."""
    treated_at_overdose_se: Amount
    stops: dict[Stop, Proportion]
    """The share of trials that ended for each reason."""
    raised_after_toxicity: Proportion | None = None
    """The share of trials that ever raise a drug straight after a toxic cohort.

    That is one whose rate of DLTs reached the target. It is None in results that were saved without
    it.
    """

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
    """The true toxicity of each arm."""
    correct: tuple[Count, ...]
    """The numbers of the arms that it is correct to select. 0 is the control."""
    stop_is_correct: Switch
    """Whether it is correct to stop for toxicity and select nothing."""
    selection: tuple[Proportion, ...]
    """The share of trials that selected each arm. With `stopped` and `no_mtd`, they add to 1."""
    stopped: Proportion
    """The share of trials that stopped for toxicity and selected nothing."""
    pcs: Proportion
    """The share of trials that ended correctly."""
    pcs_se: Amount
    selects_overdose: Proportion
    """The share of trials that selected an overdose."""
    selects_overdose_se: Amount
    treatment: Treatment | None
    """What happened to the patients, or None for the benchmark."""

    @property
    def no_mtd(self) -> float:
        """The share of trials that reached their planned size, and selected nothing."""
        return self.treatment.stops.get(Stop.NO_MTD, 0.0) if self.treatment else 0.0

    def by_class(self, band: tuple[float, float]) -> dict[str, list[float]]:
        """Return "selection", and any "patients" and "dlts", summed over three classes of arm.

        `band` is a range of toxicities round the target. The classes are by true toxicity: under
        the band, on target and over it. On target is above the band's lower limit, and at most its
        upper one.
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
    """How one design behaved under every scenario. Its figures are means over the scenarios."""

    design: Name | None
    """Its name, or None for the benchmark."""
    fingerprint: Name
    """A short hash of the inputs that were simulated, to tell whether the result is current."""
    scenarios: Annotated[tuple[ScenarioResult, ...], Field(min_length=1)]
    band: tuple[Proportion, Proportion] | None = None
    """The design's own range of toxicities that count as on target, or None if it has none."""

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
        """The mean share of trials that select an overdose."""
        return mean_of(
            [Estimate(each.selects_overdose, each.selects_overdose_se) for each in self.scenarios]
        )

    @property
    def treated_at_overdose(self) -> Estimate | None:
        """The mean share of patients who are given an overdose. None for the benchmark."""
        shares = [
            Estimate(treatment.treated_at_overdose, treatment.treated_at_overdose_se)
            for treatment in self.treatments()
        ]
        return mean_of(shares) if shares else None

    @property
    def patients_at_overdose(self) -> float | None:
        """The mean number of a trial's patients given an overdose. None for the benchmark."""
        numbers = [treatment.patients_at_overdose for treatment in self.treatments()]
        return fmean(numbers) if numbers else None

    @property
    def raised_after_toxicity(self) -> float | None:
        """The mean share of trials that ever raise a drug straight after a toxic cohort.

        It is None for the benchmark, and in results that were saved without it.
        """
        stored = (treatment.raised_after_toxicity for treatment in self.treatments())
        shares = [share for share in stored if share is not None]
        return fmean(shares) if shares else None

    def treatments(self) -> list[Treatment]:
        """Return what happened to the patients in each scenario: nothing, for the benchmark."""
        return [scenario.treatment for scenario in self.scenarios if scenario.treatment]


class Results(Value):
    """One or more designs, run on the same simulated patients."""

    trials: Annotated[Whole, Field(ge=1, le=limits.TRIALS)]
    """The number of trials that were simulated in each scenario."""
    seed: Annotated[Count, Field(le=limits.SEED)]
    version: Name
    """The release that ran the simulation."""
    seconds: Amount
    grid: Grid
    trial: Trial
    designs: Annotated[tuple[DesignResult, ...], Field(min_length=1, max_length=_MOST_DESIGNS)]
    paired_se: tuple[tuple[Amount, ...], ...]
    """The standard error of the difference in PCS, by pair of designs and then by scenario.

    The pairs run (0, 1), (0, 2), ..., (1, 2), ..., so a lone design has none.
    """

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

        The errors are paired: they allow for both designs' having met the same patients. The two
        indices must differ.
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
