"""An optimisation as a project file holds it: what it has tried, and how its result validated.

Optimisation looks for a better design than the *start*, which is the user's own. Better means
clearly ahead in one of the four `Measures`, and clearly behind in none. The result is also compared
with the *comparator*, BOIN. These are only the values and their checks: the search and the exact
test are in `poblrm.tuning`.

The search works in *rounds*, each of which runs some designs on the same patients. The first round
tries other sets of orderings. Each of the next is a *generation*, which draws new priors near the
best so far. The last compares the *finalists*, a few designs from where the search ended. The
winner is then *validated* on fresh patients. PCS is the probability of correct selection.
"""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.methods import AnyDesign
from poblrm.project.results import Estimate, Results
from poblrm.values import Count, Name, Number, Switch, Text, Value, Whole

FEWEST_TRIALS = 100
"""The fewest trials in each scenario that a user may ask of the validation."""

Role = Literal["optimised", "start", "comparator"]
"""What a design is in a validation."""

RoundPart = Literal["start", "comparator", "option", "candidate", "centre", "finalist"]
"""What a design is in a round. An option is the start with another set of orderings. A candidate is
drawn in a generation of the search, and the centre is the mean that it is drawn around."""


class Measures(NamedTuple):
    """The four means over scenarios that judge a design, or the gaps between two designs' means."""

    pcs: Estimate
    """The probability of correct selection."""
    treated_at_overdose: Estimate
    """The share of patients who are treated at an overdose."""
    selects_overdose: Estimate
    """The share of trials that select an overdose."""
    correct_stops: Estimate | None
    """The share of trials that stop, in the scenarios where stopping is correct. None if there are
    no such scenarios, and in a comparison on random ones."""


class Tried(Value):
    """How one design did in one round."""

    part: RoundPart
    digest: Name
    """The design's fingerprint, by which a resumed search knows that the round still holds."""
    measures: Measures
    excess_loss: Annotated[Number, Field(ge=0)] = 0
    """How much PCS it lost to the start in single scenarios, beyond what the search allows."""


class Comparison(Value):
    """The measures of two or three designs that met the same patients, and their gaps."""

    scenarios: Count
    """The number of scenarios."""
    trials: Count
    """The simulated trials of each design in each scenario."""
    seed: Count
    roles: Annotated[tuple[Role, ...], Field(min_length=2, max_length=3)]
    means: tuple[Measures, ...]
    """Each design's measures, in the order of `roles`."""
    gaps: tuple[Measures, ...]
    """For each pair of roles, the earlier one's measures less the later one's, with paired errors.
    The pairs are in the order of `itertools.combinations`."""
    geometric_pcs: tuple[Estimate, ...] = ()
    """Each design's geometric mean PCS, where the PCS in `means` is arithmetic. Otherwise it is
    empty, as it is in older files."""
    geometric_gaps: tuple[Estimate, ...] = ()
    """The gap in `geometric_pcs` for each pair of roles. It is empty if that is."""

    def of(self, role: Role) -> Measures:
        """Return the measures of the design with this role."""
        return self.means[self.roles.index(role)]

    def gap(self, first: Role, second: Role) -> Measures:
        """Return the first design's measures less the second's, which is later in `roles`."""
        return self.gaps[self._pair(first, second)]

    def figures(self, role: Role) -> tuple[Estimate | None, ...]:
        """Return a design's four measures, and then its `geometric_pcs` or None."""
        geometric = self.geometric_pcs[self.roles.index(role)] if self.geometric_pcs else None
        return (*self.of(role), geometric)

    def figure_gaps(self, first: Role, second: Role) -> tuple[Estimate | None, ...]:
        """Return the first design's `figures` less the second's, which is later in `roles`."""
        geometric = self.geometric_gaps[self._pair(first, second)] if self.geometric_gaps else None
        return (*self.gap(first, second), geometric)

    def problems(self) -> Iterator[Problem]:
        count = len(self.roles)
        geometric = len(self.geometric_pcs), len(self.geometric_gaps)
        if self.roles != ("optimised", "start", "comparator")[:count]:
            yield Problem(("roles",), "must be optimised, start and perhaps comparator, in order")
        elif len(self.means) != count or len(self.gaps) != math.comb(count, 2):
            yield Problem(("means",), "needs one for each design, and a gap for each pair")
        elif geometric not in ((0, 0), (count, math.comb(count, 2))):
            yield Problem(("geometric_pcs",), "needs one for each design, and a gap for each pair")

    def _pair(self, first: Role, second: Role) -> int:
        """Return the index of a pair of roles among the gaps."""
        return list(combinations(self.roles, 2)).index((first, second))


class Validation(Value):
    """The search's winner beside the start and any comparator, on patients that it had not met."""

    best: AnyDesign
    """The winner. Its name is not used: it takes that of the start when it is adopted."""
    results: Results
    """The full simulation on the project's scenarios, with the designs in the order of roles."""
    own: Comparison
    """The comparison on the project's scenarios, where PCS is the geometric mean."""
    random: Comparison
    """The comparison on scenarios drawn at random, where PCS is the arithmetic mean."""
    cautions: tuple[Text, ...] = ()
    """The design check's warnings about the winner, if they outnumber those about the start. That
    check follows a design through made-up trials, such as one with no toxicity at all."""

    def problems(self) -> Iterator[Problem]:
        if not len(self.results.designs) == len(self.own.roles) == len(self.random.roles):
            yield Problem(("results",), "needs the same designs as the comparisons")


class Optimisation(Value):
    """An optimisation, as far as it has got. It is finished once it has a validation."""

    start: AnyDesign
    trials: Annotated[Whole, Field(ge=FEWEST_TRIALS, le=limits.TRIALS)]
    """The validation's trials in each scenario. A generation has a 25th as many (at least 10), and
    the first and the last round have three tenths."""
    seed: Annotated[Count, Field(le=limits.SEED)]
    hold_toxicities: Switch = False
    """Whether the parameters that set the prior toxicities keep the start's values."""
    version: Name
    """The release that made it."""
    fingerprint: Name
    """A code that changes with the project's grid, trial, scenarios and orderings."""
    rounds: tuple[Annotated[tuple[Tried, ...], Field(min_length=1)], ...] = ()
    """How each design did in each round so far."""
    validation: Validation | None = None

    @property
    def design_name(self) -> str:
        return self.start.name

    @property
    def has_work(self) -> bool:
        """Whether anything has been simulated that is worth storing."""
        return bool(self.rounds)

    def with_design_name(self, name: str) -> "Optimisation":
        """Return the same optimisation for a design that has been renamed.

        Only the start is renamed, since its name alone ties the optimisation to a design.
        """
        return self.edit(start=self.start.edit(name=name))

    def problems(self) -> Iterator[Problem]:
        """Yield a problem if the winner has another method or other rules than the start."""
        best = self.validation.best if self.validation else self.start
        if (best.model, best.rules) != (self.start.model, self.start.rules):
            yield Problem(("validation", "best"), "must have the model and the rules of the start")

    def has_inputs_of(self, other: "Optimisation") -> bool:
        """Return whether the two differ in nothing but how far they have got."""
        progress = {"rounds": other.rounds, "validation": other.validation}
        return self.model_copy(update=progress) == other
