"""The base class of every method. Other code asks a design what it offers, never what it is.

A *method* is a family of designs, such as the POBLRM. A *design* is a method with its prior and its
rules. Its *model* estimates the toxicities, and its *chooser* picks among the *arms* (combinations
or the control) that the rules leave open. An *ordering* lists the combinations from least to most
toxic, and a *skeleton* gives their prior toxicities. The target *band* is a range round the target.

*Tuning* searches for the prior values that do best in simulated trials. *Calibration* is the kind
of tuning that tries values from a fixed list for each parameter.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, ClassVar, NamedTuple, Self

from poblrm.errors import Place, Problem
from poblrm.grid import Cell, Grid, Ordering
from poblrm.methods.choosers import Band, Chooser, Closest
from poblrm.methods.count_table import table_of_counts
from poblrm.methods.model import Model
from poblrm.methods.prior_view import PriorView, prior_view_of
from poblrm.rules import Boundaries, Rules
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, ClauseTable, FormGroup, Name, Value, value_at

_HALF_BAND = 0.05
"""How far the default target band reaches on either side of the target."""

Relevel = Callable[[Cell], Cell | None]
"""Gives an old cell's place in a new grid, or None if its dose is gone."""


class Parameter(NamedTuple):
    """One of a design's values that tuning may vary."""

    place: Place
    """The keys that lead to it in the design."""
    label: str
    meaning: str
    grid: tuple[float, ...]
    """The values for calibration to try, at a target of 0.3 and three levels of two factors."""
    adapted: Callable[[float, Grid, Trial], float] = lambda value, grid, trial: value
    """Gives what one of those values becomes in another trial."""
    sets_toxicities: bool = False
    """Whether it says what the prior toxicities are, and not how sure of them the prior is."""
    by_log_odds: bool = False
    """Whether it is a probability that may be near 1, which a search should vary by its logit."""


class Hypothetical(NamedTuple):
    """Made-up cohorts for a protocol's table, each given the dose that the design advises."""

    design: "Design"
    dlts: tuple[int, ...]
    """The number of patients with a dose-limiting toxicity (DLT), for each cohort."""
    words: str = ""
    """What else is supposed, which `design` includes."""


class Design(Value):
    """A method with its prior and its rules, as the project file holds it.

    A method is a subclass, whose fields are its keys in the file. It must give `starter`, `build`,
    `model_clauses` and `step_texts`. The other methods have defaults.

    A design is only a value. The code of its model, which needs Numba or SciPy, is imported inside
    `build`, so that the window opens quickly.
    """

    name: Name
    model: str
    """The method's key in the registry."""
    rules: Rules = Rules()

    short_name: ClassVar[str]
    """Such as "POCRM"."""
    long_name: ClassVar[str]
    summary: ClassVar[str]
    """A few words on how it works."""
    title: ClassVar[str]
    """Its name in a list of methods, with enough words to tell it from the others."""
    when_to_use: ClassVar[str]
    """One line, to go under the title."""
    provenance: ClassVar[str] = ""
    """Which of its parts are published, if the whole is not. A report must say this first."""
    comes_with: ClassVar[tuple[str, ...]] = ()
    """The keys of the rules that are part of the method, and so come and go with it."""
    references: ClassVar[tuple[str, ...]] = ()
    settings_name: ClassVar[str] = "prior"
    """What a note to the user calls the method's own values."""
    has_prior: ClassVar[bool] = True
    """Whether it believes anything about the toxicities before it sees data."""
    has_orderings: ClassVar[bool] = False
    """Whether it takes a list of orderings."""
    has_pseudo_prior: ClassVar[bool] = False
    """Whether its prior can also be stated as two imaginary cohorts."""
    tunable: ClassVar[Mapping[str, Parameter]] = {}
    """What tuning may vary, by the key that a calibration's grids use."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        # The file and the log list the rules after the method's own values.
        cls.model_fields["rules"] = cls.model_fields.pop("rules")

    # Making and checking a design

    @classmethod
    def refusal(cls, grid: Grid, trial: Trial) -> str | None:
        """Return why no design of this method can run the trial, or None if one can."""
        return None

    @classmethod
    def is_slow_on(cls, grid: Grid) -> bool:
        """Return whether the grid's size makes its simulation take minutes rather than seconds."""
        return False

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        """Return a new design that suits the trial as it is. Its rules are set afterwards."""
        raise NotImplementedError

    def starter_rules(self, trial: Trial) -> Rules:
        """Return the rules of a new design: the first of the method's named sets."""
        return next(iter(self.rules.named_sets(trial).values()))

    def own_problems(self, grid: Grid, trial: Trial) -> Iterable[Problem]:
        """Return a problem for each of the method's own values that does not suit the trial."""
        return ()

    def problems_in(self, grid: Grid, trial: Trial) -> Iterator[Problem]:
        """Yield every reason why this design cannot run the trial, its rules included."""
        for rule in self.rules.in_force(Setup(grid, trial)):
            if cause := rule.problem():
                yield Problem(("rules", rule.key), cause)
        if cause := self.refusal(grid, trial):
            yield Problem(("model",), cause)
        else:
            yield from self.own_problems(grid, trial)

    # Deciding

    def build(self, setup: Setup) -> Model:
        """Return the model that this design fits to the data of the trial in `setup`."""
        raise NotImplementedError

    def chooser(self, setup: Setup) -> Chooser:
        """Return its way of choosing among the arms that the rules leave open."""
        return Closest(setup)

    @property
    def own_orderings(self) -> tuple[Ordering, ...] | None:
        """The orderings that it uses in place of the project's, if it has any."""
        return None

    @property
    def averages(self) -> bool:
        """Whether it decides on the average over its orderings, and selects none."""
        return False

    @property
    def has_own_band(self) -> bool:
        """Whether its band is part of the design, so that simulation also scores it by that."""
        return False

    def target_band(self, trial: Trial) -> Band:
        """Return the toxicities that count as on target.

        A meeting sees each arm's chance of lying in this band, whether or not that decides.
        """
        return self.default_band(trial)

    def default_band(self, trial: Trial) -> Band:
        """Return the band of five percentage points either side of the target.

        It reaches no more than halfway to 0 or to 1. With overdose control, its upper end is that
        rule's limit instead, provided that this is above the lower end.
        """
        target = trial.target
        lower = max(target - _HALF_BAND, target / 2)
        upper = round(min(target + _HALF_BAND, (1 + target) / 2), 12)
        if self.rules.overdose and self.rules.overdose.limit > lower:
            upper = self.rules.overdose.limit
        return round(lower, 12), upper

    # Its prior

    @property
    def control_toxicity(self) -> float | None:
        """The prior's guess at the control's toxicity, in a trial with a control."""
        return None

    @property
    def historical_patients(self) -> int:
        """The patients from other trials. A design with any is never dropped to allow an edit."""
        return 0

    def prior_view(self, setup: Setup) -> PriorView | None:
        """Return what the Design page draws of the prior, or None if there is no prior."""
        if not self.has_prior:
            return None
        return prior_view_of(self.build(setup), setup, tuple(setup.arms))

    def prior_cautions(self, setup: Setup) -> Iterable[str]:
        """Return warnings about the prior. Each is a sentence without its subject, the design."""
        return ()

    def stop_advice(self, trial: Trial) -> str:
        """Return what to change if the design does not stop even when every patient has a DLT."""
        return "Try a wider prior or stricter safety rules."

    # Its form and its words

    def form(self, setup: Setup) -> Iterable[FormGroup]:
        """Return the fields for its own values. The rules have a form of their own."""
        return ()

    def plain_text(self, setup: Setup) -> str:
        """Return how it chooses, for a reader who is not a statistician."""
        return f"It uses the {self.long_name}."

    def decision_table(self, setup: Setup, every: int = 1) -> ClauseTable | None:
        """Return a table of its moves, with a row for `every` so many patients, if it has one."""
        if not self.rules.decision_table or setup.trial.excess:
            return None
        return table_of_counts(setup, Boundaries.usual(setup.trial.target), self.rules, every)

    def model_clauses(self, setup: Setup) -> Iterable[Clause | ClauseTable]:
        """Return the model and its prior, as a protocol states them."""
        raise NotImplementedError

    def estimation_clauses(self, setup: Setup) -> Iterable[Clause]:
        """Return how its estimates and intervals are computed, as a protocol states it."""
        return ()

    def step_texts(self, setup: Setup) -> tuple[str, str]:
        """Return what is done after each cohort: first to estimate, and then to choose."""
        raise NotImplementedError

    def hypotheticals(self, setup: Setup) -> Iterable[Hypothetical]:
        """Return the made-up trials whose advice its protocol should tabulate."""
        return ()

    # Tuning

    def tuned(self) -> Mapping[str, Parameter]:
        """Return those of `tunable` that may be varied in this design."""
        return self.tunable

    def without_effect(self) -> tuple[str, ...]:
        """Return the keys in `tunable` whose values change no decision, so that tuning skips them.

        An example is the POBLRM's mu2, which cancels out of the model's formula.
        """
        return ()

    def untuned_notes(self) -> list[str]:
        """Return sentences on what tuning leaves as it is, and why."""
        # A typed skeleton is a list, and so has no first value or spacing to vary.
        if any(value_at(self, parameter.place) is None for parameter in self.tuned().values()):
            return ["A typed skeleton is kept as it is. Space it equally to calibrate it too."]
        return []

    # Following an edit of the project

    def regridded(self, old: Grid, new: Grid, move: Relevel, notes: list[str]) -> Self:
        """Return the design for another grid, and add to `notes` whatever had to change."""
        return self

    def for_trial(self, grid: Grid, trial: Trial, notes: list[str]) -> Self:
        """Return the design for a trial that has gained or lost its control, with `notes`."""
        return self

    def inheriting(self, old: "Design") -> Self:
        """Return this design with those of another method's values that mean the same here."""
        return self
