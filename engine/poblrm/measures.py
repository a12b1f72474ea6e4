"""The table of operating characteristics: every measure of a design, defined once.

A measure is one number for each design and scenario, such as the PCS (the share of simulated
trials that end correctly). The commands, the API, the exports, the window and the reports all
list their measures from `MEASURES`. Figures by arm, such as the share of trials that select each,
are no measures: they are read from `ScenarioResult` itself.

To add a measure, count it in `simulation/tally.py`, store it in `project/results.py` as an optional
field, and add its definition to `MEASURES`. Give it a row in the manual's `simulation.md` too.

A *scenario* is a supposed true toxicity for every *arm*: each combination, and any control. The
*benchmark* is an ideal design that sees every simulated patient's outcome on every arm. It assigns
nobody to a dose, and so has no figures about patients. A *target band* is a range of toxicities
that count as on target. The MTD is the combination that a trial selects at its end.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from poblrm.project import (
    DesignResult,
    Estimate,
    Results,
    ScenarioResult,
    Treatment,
    geometric_mean_of,
    mean_of,
)

Reader = Callable[[ScenarioResult], float | None]
"""Gives a figure of one scenario's result, or None if the result lacks it."""


class Unit(StrEnum):
    """The kind of number that a measure is. The value is how a heading names it."""

    SHARE = "%"
    """A share: from 0 to 1 in files and scripts, and a percentage wherever it is shown."""
    PATIENTS = "patients"
    DLTS = "DLTs"


class Average(NamedTuple):
    """A way to average a measure over the scenarios. The default is the arithmetic mean."""

    combine: Callable[[Sequence[Estimate]], Estimate] = mean_of
    name: str = ""
    """A word, such as "geometric", that is needed only to tell apart two averages of a measure."""
    explanation: str = ""
    """What the average means. If this is empty, the measure's own explanation serves."""


def _always(design: DesignResult) -> bool:
    return True


@dataclass(frozen=True, kw_only=True)
class Measure:
    """The definition of one operating characteristic.

    Attributes
    ----------
    key : str
        Its name in JSON, data frames and exports. Its standard error is named ``key + "_se"``.
    title : str
        Its name in full, for a plot, a drop-down list or a report.
    heading : str
        Its name in short, for a narrow column.
    axis : str
        The label of a plot's axis.
    explanation : str
        What it means, in plain sentences, for tooltips and captions.
    unit : Unit
        The kind of number that it is.
    read : callable
        Gives its value from a `ScenarioResult`. It gives None if the result lacks the figure, as
        the benchmark lacks all those about patients. A table then shows a gap.
    read_error : callable or None
        Gives its Monte Carlo standard error, from a `ScenarioResult` and the number of trials.
        None if the measure is reported without one.
    applies : callable
        Whether the question arises at all for a `DesignResult`. If it does for none of the
        designs in a table, the table has no such column.
    averages : tuple of Average
        How it is averaged over the scenarios. Designs are compared on the measures that have an
        average. One with none is only listed scenario by scenario.
    more_is_worse : bool
        Whether a design's worst scenarios are those with the highest values, and not the lowest.
    """

    key: str
    title: str
    heading: str
    axis: str
    explanation: str
    unit: Unit
    read: Reader
    read_error: Callable[[ScenarioResult, int], float | None] | None = None
    applies: Callable[[DesignResult], bool] = _always
    averages: tuple[Average, ...] = (Average(),)
    more_is_worse: bool = True

    @property
    def is_share(self) -> bool:
        return self.unit is Unit.SHARE

    @property
    def has_error(self) -> bool:
        return self.read_error is not None

    @property
    def column_keys(self) -> list[str]:
        """The names of its value and of any standard error."""
        return [self.key, f"{self.key}_se"] if self.has_error else [self.key]

    @property
    def means(self) -> list["Mean"]:
        """The measure's means over the scenarios: one for each of its averages."""
        return [Mean(self, average) for average in self.averages]

    def by_scenario(self, design: DesignResult, trials: int) -> list[Estimate] | None:
        """Return a design's figure in each scenario, or None if it does not have the measure.

        `trials` is the number that were simulated in each. The error is 0 if there is none.
        """
        if not self.applies(design):
            return None
        estimates = []
        for scenario in design.scenarios:
            value = self.read(scenario)
            if value is None:
                return None
            error = self.read_error(scenario, trials) if self.read_error else None
            estimates.append(Estimate(value, error or 0.0))
        return estimates

    def columns(self, design: DesignResult, trials: int) -> dict[str, list[float]]:
        """Return a design's values by scenario under `key`, and any errors under `key_se`.

        There are no columns if the design does not have the measure.
        """
        estimates = self.by_scenario(design, trials)
        if estimates is None:
            return {}
        columns = {self.key: [estimate.value for estimate in estimates]}
        if self.has_error:
            columns[f"{self.key}_se"] = [estimate.se for estimate in estimates]
        return columns


class Mean(NamedTuple):
    """A measure, averaged over the scenarios in one way."""

    measure: Measure
    average: Average

    @property
    def key(self) -> str:
        """Its name in JSON, data frames and exports, such as "pcs_geometric"."""
        if self.average.name:
            return f"{self.measure.key}_{self.average.name}"
        return self.measure.key

    @property
    def heading(self) -> str:
        """Its name for a narrow column, such as "Geometric PCS"."""
        if self.average.name:
            return f"{self.average.name.capitalize()} {self.measure.heading}"
        return self.measure.heading

    @property
    def explanation(self) -> str:
        return self.average.explanation or self.measure.explanation

    def of(self, design: DesignResult, trials: int) -> Estimate | None:
        """Return a design's mean, or None if it does not have the measure."""
        estimates = self.measure.by_scenario(design, trials)
        return None if estimates is None else self.average.combine(estimates)

    def figures(self, design: DesignResult, trials: int) -> dict[str, float | None]:
        """Return a design's mean under `key`, and any error under `key_se`. Both may be None."""
        mean = self.of(design, trials)
        figures = {self.key: mean.value if mean else None}
        if self.measure.has_error:
            figures[f"{self.key}_se"] = mean.se if mean else None
        return figures


def _of_patients(read: Callable[[Treatment], float | None]) -> Reader:
    """Return a reader of a figure about patients. The benchmark treats none, and so lacks it."""
    return lambda scenario: read(scenario.treatment) if scenario.treatment else None


def _treated_at_overdose_error(scenario: ScenarioResult, trials: int) -> float | None:
    return scenario.treatment.treated_at_overdose_se if scenario.treatment else None


def _raised_after_toxicity_error(scenario: ScenarioResult, trials: int) -> float | None:
    share = scenario.treatment.raised_after_toxicity if scenario.treatment else None
    return None if share is None else Estimate.of_share(share, trials).se


def _reports_no_mtd(design: DesignResult) -> bool:
    """Whether the design has a target band of its own, or any of its trials ended with no MTD."""
    return design.band is not None or any(scenario.no_mtd for scenario in design.scenarios)


PCS = Measure(
    key="pcs",
    title="Correct selection (PCS)",
    heading="PCS",
    axis="Trials ending correctly",
    explanation="The share of trials that select a correct combination, or stop when that is "
    "correct.",
    unit=Unit.SHARE,
    read=lambda scenario: scenario.pcs,
    read_error=lambda scenario, trials: scenario.pcs_se,
    averages=(
        Average(
            geometric_mean_of,
            "geometric",
            "The geometric mean over scenarios of the share of trials that end correctly. One "
            "poor scenario pulls it down hard. Calibration maximises it.",
        ),
        Average(
            mean_of, "arithmetic", "The plain mean over scenarios of the share that end correctly."
        ),
    ),
    more_is_worse=False,
)
STOPPED = Measure(
    key="stopped",
    title="Stops for toxicity",
    heading="Stopped",
    axis="Share of trials",
    explanation="The share of trials that stop for toxicity, with nothing selected.",
    unit=Unit.SHARE,
    read=lambda scenario: scenario.stopped,
    averages=(),
)
SELECTS_OVERDOSE = Measure(
    key="selects_overdose",
    title="Selects an overdose",
    heading="Selects overdose",
    axis="Share of trials",
    explanation="The share of trials that select a combination whose true toxicity is above the "
    "target.",
    unit=Unit.SHARE,
    read=lambda scenario: scenario.selects_overdose,
    read_error=lambda scenario, trials: scenario.selects_overdose_se,
)
TREATED_AT_OVERDOSE = Measure(
    key="treated_at_overdose",
    title="Treated at an overdose",
    heading="Treated at overdose",
    axis="Share of patients",
    explanation="The share of all patients, any control arm included, who are given a combination "
    "whose true toxicity is above the target.",
    unit=Unit.SHARE,
    read=_of_patients(lambda treatment: treatment.treated_at_overdose),
    read_error=_treated_at_overdose_error,
)
SAMPLE_SIZE = Measure(
    key="sample_size",
    title="Mean patients",
    heading="Patients",
    axis="Patients in a trial",
    explanation="The mean sample size of a trial, any control arm included.",
    unit=Unit.PATIENTS,
    read=_of_patients(lambda treatment: treatment.sample_size),
    averages=(),
)
PATIENTS_AT_OVERDOSE = Measure(
    key="patients_at_overdose",
    title="Number at an overdose",
    heading="Number at overdose",
    axis="Patients in a trial",
    explanation="The mean number of patients in a trial who are given an overdose. A design that "
    "stops early can have the higher share, and yet harm fewer.",
    unit=Unit.PATIENTS,
    read=_of_patients(lambda treatment: treatment.patients_at_overdose),
)
RAISED_AFTER_TOXICITY = Measure(
    key="raised_after_toxicity",
    title="Raised after toxicity",
    heading="Raised after toxicity",
    axis="Share of trials",
    explanation="The share of trials that at some time raise a drug straight after a cohort whose "
    "rate of DLTs reached the target.",
    unit=Unit.SHARE,
    read=_of_patients(lambda treatment: treatment.raised_after_toxicity),
    read_error=_raised_after_toxicity_error,
)
TOTAL_DLTS = Measure(
    key="total_dlts",
    title="Mean DLTs",
    heading="DLTs",
    axis="DLTs in a trial",
    explanation="The mean number of dose-limiting toxicities in a trial.",
    unit=Unit.DLTS,
    read=_of_patients(lambda treatment: treatment.total_dlts),
    averages=(),
)
NO_MTD = Measure(
    key="no_mtd",
    title="No MTD",
    heading="No MTD",
    axis="Share of trials",
    explanation="The share of trials that reach the planned size, and can declare no MTD.",
    unit=Unit.SHARE,
    read=lambda scenario: scenario.no_mtd,
    applies=_reports_no_mtd,
    averages=(),
)

MEASURES = (
    PCS,
    STOPPED,
    SELECTS_OVERDOSE,
    TREATED_AT_OVERDOSE,
    SAMPLE_SIZE,
    PATIENTS_AT_OVERDOSE,
    RAISED_AFTER_TOXICITY,
    TOTAL_DLTS,
    NO_MTD,
)
"""Every measure, in the order of its column. A new one goes at the end, so that no column moves."""


def measures_for(designs: Sequence[DesignResult]) -> list[Measure]:
    """Return the measures that apply to any of the designs."""
    return [measure for measure in MEASURES if any(map(measure.applies, designs))]


def compared_measures(designs: Sequence[DesignResult]) -> list[Measure]:
    """Return the measures on which the designs are compared: those that have an average."""
    return [measure for measure in measures_for(designs) if measure.averages]


def means_for(designs: Sequence[DesignResult]) -> list[Mean]:
    """Return the means over the scenarios that apply to any of the designs."""
    return [mean for measure in measures_for(designs) for mean in measure.means]


def mean_figures(results: Results, design: DesignResult) -> dict[str, float | None]:
    """Return by key one design's means and errors. The keys are the same for all in `results`."""
    figures: dict[str, float | None] = {}
    for mean in means_for(results.designs):
        figures |= mean.figures(design, results.trials)
    return figures


def every_mean() -> list[Mean]:
    """Return the means over the scenarios of all measures, whether or not they apply."""
    return [mean for measure in MEASURES for mean in measure.means]


def scenario_columns(design: DesignResult, trials: int) -> dict[str, list[float]]:
    """Return every measure and error that a design has, by key and then by scenario."""
    columns: dict[str, list[float]] = {}
    for measure in MEASURES:
        columns |= measure.columns(design, trials)
    return columns
