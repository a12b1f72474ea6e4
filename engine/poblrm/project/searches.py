"""Calibration as a project file holds it: the settings, a search, and the run of that search.

Calibration searches for the prior with the best probability of correct selection. Each parameter of
the prior has a *grid* of values to try, and a *point* is one value for each. These are only the
values and their checks. The searches themselves are in `poblrm.tuning`.

The *cyclic* search varies one parameter at a time, and the *grid* search scores every point in
full. The *race* scores them in rounds, and drops those that are clearly behind. The winner is then
*validated*: simulated again on fresh patients.
"""

from collections.abc import Iterable, Iterator
from typing import Annotated, Literal, get_args

from pydantic import Discriminator, Field, PlainSerializer, Tag

from poblrm import limits
from poblrm.errors import Problem
from poblrm.methods import every_parameter
from poblrm.project.optimisations import Optimisation
from poblrm.project.results import Results
from poblrm.values import (
    Count,
    Name,
    Number,
    Probability,
    Switch,
    Value,
    Whole,
    branch,
    unknown_key,
)

SearchMethod = Literal["cyclic", "grid", "race"]
Subset = Literal["all", "ben2", "ben4", "pos2", "pos4", "pos5"]
"""The named sets of scenarios to search on. A name ends in the set's size. The "ben" sets are the
easiest and hardest for an ideal design. The "pos" sets have the target at positions along the
diagonal of the dose grid."""
SUBSETS: tuple[Subset, ...] = get_args(Subset)

# The tags tell pydantic to check text as a subset and anything else as a list of names, so that a
# mistake gets one message and not one for each form.
ScenarioChoice = Annotated[
    Annotated[Subset, Tag(branch("subset"))]
    | Annotated[tuple[Name, ...], Field(min_length=1), Tag(branch("names"))],
    Discriminator(lambda data: branch("subset" if isinstance(data, str) else "names")),
]
"""The scenarios to search on: the name of a subset, or the scenarios' own names."""

Grids = dict[str, Annotated[tuple[Number, ...], Field(min_length=1)]]
"""The values to try, by parameter."""

CALIBRATED = "Calibrated"
START = "Start"
BEFORE = "Before"
VALIDATED = (CALIBRATED, START, BEFORE)
"""The names of the priors in a validation: the search's winner, its start, and the prior that the
design had then. One that is the same as an earlier one is left out."""

BLOCKS = 16
"""A race sums its trials in so many blocks, from which any two designs' paired error follows."""


def _without_needless_decimals(row: tuple[float, ...]) -> list[float]:
    """Write 3.0 as 3. Most of a row's numbers are counts, and a run can have thousands of rows."""
    return [int(value) if value == int(value) else value for value in row]


Row = Annotated[tuple[Number, ...], PlainSerializer(_without_needless_decimals)]


class Search(Value):
    """Everything that decides a search's result, with no default left open."""

    design: Name
    """The name of the design whose prior is calibrated."""
    method: SearchMethod
    scenarios: ScenarioChoice
    trials: Annotated[Whole, Field(ge=1, le=limits.TRIALS)]
    """The simulated trials of each point in each scenario."""
    seed: Annotated[Count, Field(le=limits.SEED)]
    alpha: Probability
    """The significance level at which a cyclic search moves, or a race drops a point."""
    overdose_cap: Probability | None
    """The largest share of patients treated at an overdose, as a mean over all scenarios."""
    random_start: Switch
    """Whether `start` was drawn from the grids."""
    grids: Grids
    start: dict[str, Number]
    """The value of each parameter at which a cyclic search begins. Any search validates it too."""

    @property
    def parameters(self) -> tuple[str, ...]:
        """The keys of the parameters, in the order in which a point lists their values."""
        return tuple(key for key in every_parameter() if key in self.grids)

    def point(self, values: dict[str, float]) -> tuple[float, ...]:
        """Return the point that has these values, given by parameter."""
        return tuple(values[key] for key in self.parameters)

    def values(self, point: Iterable[float]) -> dict[str, float]:
        """Return a point's values, by parameter."""
        return dict(zip(self.parameters, point, strict=True))

    def problems(self) -> Iterator[Problem]:
        yield from _unknown_parameters("grids", self.grids)
        if self.start.keys() != self.grids.keys():
            yield Problem(("start",), "needs the same parameters as the grids")


class CalibrationRun(Value):
    """A calibration, as far as it has got. Its steps can be replayed from its evaluations."""

    search: Search
    version: Name
    """The release that made the run."""
    fingerprint: Name
    """A code that changes with the project's inputs and with the design, apart from the design's
    name and its calibrated values."""
    scenarios: tuple[Name, ...] = ()
    """The names of the scenarios that the search is run on. Empty until they have been chosen."""
    evaluations: tuple[Row, ...] = ()
    """A row for each score: the point, its trials, the share treated at an overdose and its error
    (0 without a cap), the correct trials of each scenario, and in a race the sum of each block."""
    best: dict[str, Number] | None = None
    """The winner, by parameter. None until it has been validated."""
    validation: Results | None = None
    """The `VALIDATED` priors on fresh patients, in all scenarios."""

    @property
    def design_name(self) -> str:
        return self.search.design

    @property
    def has_work(self) -> bool:
        """Whether anything has been simulated that is worth storing."""
        return bool(self.evaluations)

    def with_design_name(self, name: str) -> "CalibrationRun":
        """Return the same run for a design that has been renamed."""
        return self.model_copy(update={"search": self.search.edit(design=name)})

    def problems(self) -> Iterator[Problem]:
        """Yield the ways in which the stored result and evaluations do not fit the search."""
        if (self.best is None) != (self.validation is None):
            yield Problem(("best",), "goes together with a validation")
        if self.best is not None and self.best.keys() != self.search.grids.keys():
            yield Problem(("best",), "needs the same parameters as the search")
        if self.validation and any(
            each.design not in VALIDATED for each in self.validation.designs
        ):
            yield Problem(("validation",), f"can hold only the designs {', '.join(VALIDATED)}")
        yield from self._row_problems()

    def _row_problems(self) -> Iterator[Problem]:
        """Yield a problem for each evaluation with the wrong length, or with impossible counts."""
        trials_at = len(self.search.grids)
        # The trials are followed by the share treated at an overdose, and by its error.
        correct_from = trials_at + 3
        correct_to = correct_from + len(self.scenarios)
        width = correct_to + BLOCKS if self.search.method == "race" else correct_to
        for index, row in enumerate(self.evaluations):
            if len(row) != width or not self.scenarios:
                yield Problem(("evaluations", index), f"needs {width} numbers, not {len(row)}")
                continue
            trials = row[trials_at]
            if trials < 1 or not all(0 <= n <= trials for n in row[correct_from:correct_to]):
                yield Problem(("evaluations", index), "has a count that its trials cannot give")


class TuningSettings(Value):
    """A project's `calibration` key: the user's settings, and the stored runs of both kinds.

    A parameter with no grid here gets its default one, and one with no start begins at the design's
    own value.
    """

    grids: Grids = Field(default_factory=dict)
    start: dict[str, Number] = Field(default_factory=dict)
    alpha: Probability = 0.05
    runs: Annotated[tuple[CalibrationRun, ...], Field(max_length=limits.DESIGNS)] = ()
    """The latest calibration of each design."""
    optimisations: Annotated[tuple[Optimisation, ...], Field(max_length=limits.DESIGNS)] = ()
    """The latest optimisation of each design."""

    def problems(self) -> Iterator[Problem]:
        yield from _unknown_parameters("grids", self.grids)
        yield from _unknown_parameters("start", self.start)


def _unknown_parameters(field: str, keys: Iterable[str]) -> Iterator[Problem]:
    """Yield a problem for each key of a field that is no method's parameter."""
    for key in keys:
        if key not in every_parameter():
            yield Problem((field, key), unknown_key(key, set(every_parameter())))
