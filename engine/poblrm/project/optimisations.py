"""An optimisation as the project keeps it: what it has tried, and how its result validated."""

from collections.abc import Iterator
from itertools import combinations
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.methods import AnyDesign
from poblrm.project.results import Estimate, Results
from poblrm.values import Count, Name, Text, Value, Whole

FEWEST_TRIALS = 100

Role = Literal["optimised", "start", "comparator"]
Part = Literal["start", "comparator", "option", "candidate", "centre", "finalist"]


class Measures(NamedTuple):
    """Means over scenarios, or the differences between two designs' means."""

    pcs: Estimate
    treated_at_overdose: Estimate
    selects_overdose: Estimate
    correct_stops: Estimate | None
    """None unless stopping is correct in some scenario."""


class Tried(Value):
    part: Part
    digest: Name
    """Of the design."""
    measures: Measures


class Comparison(Value):
    """Designs that met the same patients."""

    scenarios: Count
    trials: Count
    seed: Count
    roles: Annotated[tuple[Role, ...], Field(min_length=2, max_length=3)]
    means: tuple[Measures, ...]
    gaps: tuple[Measures, ...]
    """With paired errors: the first design less the second, less the third, then the last two."""

    def of(self, role: Role) -> Measures:
        return self.means[self.roles.index(role)]

    def gap(self, first: Role, second: Role) -> Measures:
        return self.gaps[list(combinations(self.roles, 2)).index((first, second))]

    def problems(self) -> Iterator[Problem]:
        count = len(self.roles)
        if self.roles != ("optimised", "start", "comparator")[:count]:
            yield Problem(("roles",), "must be optimised, start and perhaps comparator, in order")
        elif (len(self.means), len(self.gaps)) != (count, count * (count - 1) // 2):
            yield Problem(("means",), "needs one for each design, and a gap for each pair")


class Validation(Value):
    best: AnyDesign
    results: Results
    own: Comparison
    """On the project's scenarios, where PCS is the geometric mean."""
    random: Comparison
    """On random scenarios, where it is the arithmetic mean."""
    cautions: tuple[Text, ...] = ()
    """The design check's warnings about the result, if they outnumber those about the start."""

    def problems(self) -> Iterator[Problem]:
        if not len(self.results.designs) == len(self.own.roles) == len(self.random.roles):
            yield Problem(("results",), "needs the same designs as the comparisons")


class Optimisation(Value):
    """As far as it has got."""

    start: AnyDesign
    trials: Annotated[Whole, Field(ge=FEWEST_TRIALS, le=limits.TRIALS)]
    """For each scenario in the validation. The search's rounds take shares of it."""
    seed: Annotated[Count, Field(le=limits.SEED)]
    version: Name
    fingerprint: Name
    rounds: tuple[Annotated[tuple[Tried, ...], Field(min_length=1)], ...] = ()
    validation: Validation | None = None

    def problems(self) -> Iterator[Problem]:
        best = self.validation.best if self.validation else self.start
        if (best.model, best.rules) != (self.start.model, self.start.rules):
            yield Problem(("validation", "best"), "must have the model and the rules of the start")

    def has_inputs_of(self, other: "Optimisation") -> bool:
        found = {"rounds": other.rounds, "validation": other.validation}
        return self.model_copy(update=found) == other
