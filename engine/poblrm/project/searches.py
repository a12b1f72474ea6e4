"""The project's settings for calibration, and what its runs have evaluated."""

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

Method = Literal["cyclic", "grid", "race"]
Subset = Literal["all", "ben2", "ben4", "pos2", "pos4", "pos5"]
SUBSETS: tuple[Subset, ...] = get_args(Subset)

Choice = Annotated[
    Annotated[Subset, Tag(branch("subset"))]
    | Annotated[tuple[Name, ...], Field(min_length=1), Tag(branch("names"))],
    Discriminator(lambda data: branch("subset" if isinstance(data, str) else "names")),
]
Grids = dict[str, Annotated[tuple[Number, ...], Field(min_length=1)]]

VALIDATED = CALIBRATED, START, BEFORE = ("Calibrated", "Start", "Before")
"""The designs of a validation. One that is the same as an earlier one is left out."""

BLOCKS = 16
"""A race sums its trials in so many blocks, from which any two designs' paired error follows."""


def _short(row: tuple[float, ...]) -> list[float]:
    return [int(value) if value == int(value) else value for value in row]


Row = Annotated[tuple[Number, ...], PlainSerializer(_short)]


class Search(Value):
    """Everything that decides a search's result, with no default left open."""

    design: Name
    method: Method
    scenarios: Choice
    trials: Annotated[Whole, Field(ge=1, le=limits.TRIALS)]
    seed: Annotated[Count, Field(le=limits.SEED)]
    alpha: Probability
    overdose_cap: Probability | None
    random_start: Switch
    grids: Grids
    start: dict[str, Number]

    @property
    def parameters(self) -> tuple[str, ...]:
        """A point lists its values in this order."""
        return tuple(key for key in every_parameter() if key in self.grids)

    def point(self, values: dict[str, float]) -> tuple[float, ...]:
        return tuple(values[key] for key in self.parameters)

    def values(self, point: Iterable[float]) -> dict[str, float]:
        return dict(zip(self.parameters, point, strict=True))

    def problems(self) -> Iterator[Problem]:
        yield from _unknown("grids", self.grids)
        if self.start.keys() != self.grids.keys():
            yield Problem(("start",), "needs the same parameters as the grids")


class Run(Value):
    """A search, as far as it has got. Its steps follow from its evaluations."""

    search: Search
    version: Name
    fingerprint: Name
    scenarios: tuple[Name, ...] = ()
    """Those that the search is run on. Empty until they have been chosen."""
    evaluations: tuple[Row, ...] = ()
    """Each is a point, its trials, the share treated at an overdose and its error (0 without a
    cap), the correct trials of each scenario, and in a race the sum of each block."""
    best: dict[str, Number] | None = None
    validation: Results | None = None

    def problems(self) -> Iterator[Problem]:
        if (self.best is None) != (self.validation is None):
            yield Problem(("best",), "goes together with a validation")
        if self.best is not None and self.best.keys() != self.search.grids.keys():
            yield Problem(("best",), "needs the same parameters as the search")
        if self.validation and any(
            each.design not in VALIDATED for each in self.validation.designs
        ):
            yield Problem(("validation",), f"can hold only the designs {', '.join(VALIDATED)}")
        at, count = len(self.search.grids), len(self.scenarios)
        width = at + 3 + count + BLOCKS * (self.search.method == "race")
        for index, row in enumerate(self.evaluations):
            if len(row) != width or not count:
                yield Problem(("evaluations", index), f"needs {width} numbers, not {len(row)}")
            elif row[at] < 1 or not all(0 <= n <= row[at] for n in row[at + 3 : at + 3 + count]):
                yield Problem(("evaluations", index), "has a count that its trials cannot give")


class Calibration(Value):
    grids: Grids = Field(default_factory=dict)
    start: dict[str, Number] = Field(default_factory=dict)
    alpha: Probability = 0.05
    runs: Annotated[tuple[Run, ...], Field(max_length=limits.DESIGNS)] = ()
    """The latest of each design."""
    optimisations: Annotated[tuple[Optimisation, ...], Field(max_length=limits.DESIGNS)] = ()

    def problems(self) -> Iterator[Problem]:
        yield from _unknown("grids", self.grids)
        yield from _unknown("start", self.start)


def _unknown(field: str, keys: Iterable[str]) -> Iterator[Problem]:
    for key in keys:
        if key not in every_parameter():
            yield Problem((field, key), unknown_key(key, set(every_parameter())))
