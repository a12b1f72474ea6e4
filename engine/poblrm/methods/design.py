"""What every method offers. Other code asks a design these things, never which method it has."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, ClassVar, Literal, NamedTuple, Self

from poblrm.errors import Place, Problem
from poblrm.grid import Cell, Grid, Ordering
from poblrm.methods.model import Model
from poblrm.methods.prior_view import PriorView, viewed
from poblrm.rules import Rules
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, ClauseTable, FormGroup, Name, Value, value_at

_BAND = 0.05

Band = tuple[float, float]
"""The lower and upper limits of a target band, on the target's scale."""

Relevel = Callable[[Cell], Cell | None]
"""Gives an old cell's place in a new grid, or None if its dose is gone."""


class Parameter(NamedTuple):
    """A value that calibration may vary."""

    place: Place
    label: str
    meaning: str
    grid: tuple[float, ...]
    """To try, for a target of 0.3 and three levels of two factors."""
    stretch: Callable[[Grid, Trial], float] = lambda grid, trial: 1
    """What the grid is multiplied by in another trial."""


class Aim(NamedTuple):
    """How a design chooses among the admissible arms."""

    choose: Literal["closest", "band", "highest"]
    band: tuple[float, float]
    """The target band, on the target's scale. A meeting sees it whether or not it decides."""


class Hypothetical(NamedTuple):
    """Made-up cohorts for a protocol, each given the dose that the design advises."""

    design: "Design"
    dlts: tuple[int, ...]
    words: str = ""
    """What else is supposed, which `design` includes."""


class Design(Value):
    """A method's values in the file. The method's model is imported only when it is built."""

    name: Name
    model: str
    rules: Rules = Rules()

    short_name: ClassVar[str]
    long_name: ClassVar[str]
    summary: ClassVar[str]
    references: ClassVar[tuple[str, ...]] = ()
    settings_name: ClassVar[str] = "prior"
    """What a note calls the method's own values."""
    has_orderings: ClassVar[bool] = False
    has_pseudo_prior: ClassVar[bool] = False
    tunable: ClassVar[Mapping[str, Parameter]] = {}
    """By the key that the calibration's grids use."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        # The file and the log list the rules after the method's own values.
        cls.model_fields["rules"] = cls.model_fields.pop("rules")

    @classmethod
    def refusal(cls, grid: Grid, trial: Trial) -> str | None:
        """Why no design of this method can run the trial."""
        return None

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        """A design that works as it is, before its rules are set."""
        raise NotImplementedError

    def starter_rules(self, trial: Trial) -> Rules:
        return next(iter(self.rules.named_sets(trial).values()))

    def build(self, setup: Setup) -> Model:
        raise NotImplementedError

    def own_problems(self, grid: Grid, trial: Trial) -> Iterable[Problem]:
        """The method's own values that do not suit the trial."""
        return ()

    def problems_in(self, grid: Grid, trial: Trial) -> Iterator[Problem]:
        for rule in self.rules.in_force(Setup(grid, trial)):
            if fault := rule.fault():
                yield Problem(("rules", rule.key), fault)
        if cause := self.refusal(grid, trial):
            yield Problem(("model",), cause)
        else:
            yield from self.own_problems(grid, trial)

    @property
    def control_toxicity(self) -> float | None:
        """The prior's guess, in a trial with a control."""
        return None

    @property
    def historical_patients(self) -> int:
        """From other trials. A design that holds any is never dropped to allow an edit."""
        return 0

    @property
    def own_orderings(self) -> tuple[Ordering, ...] | None:
        """In place of the project's."""
        return None

    @property
    def averages(self) -> bool:
        """Whether it decides on the average over its orderings, and selects none."""
        return False

    def aim(self, trial: Trial) -> Aim:
        return Aim("closest", self.target_band(trial))

    @property
    def has_own_band(self) -> bool:
        return False

    def target_band(self, trial: Trial) -> Band:
        return self.default_band(trial)

    def default_band(self, trial: Trial) -> Band:
        """Five points either side of the target, but up to any limit of the overdose rule."""
        target, overdose = trial.target, self.rules.overdose
        lower, upper = max(target - _BAND, target / 2), min(target + _BAND, (1 + target) / 2)
        upper = overdose.limit if overdose and overdose.limit > lower else round(upper, 12)
        return round(lower, 12), upper

    def prior_view(self, setup: Setup) -> PriorView | None:
        """None for a method without a prior."""
        return viewed(self.build(setup), setup, tuple(setup.arms))

    def prior_cautions(self, setup: Setup) -> Iterable[str]:
        """Each follows the design's name."""
        return ()

    def form(self, setup: Setup) -> Iterable[FormGroup]:
        return ()

    def plain_text(self, setup: Setup) -> str:
        """How it chooses, for a reader who is not a statistician."""
        return f"It uses the {self.long_name}."

    def decision_table(self, setup: Setup, every: int = 1) -> ClauseTable | None:
        """For a method whose moves can be looked up: a row for every so many patients."""
        return None

    def model_clauses(self, setup: Setup) -> Iterable[Clause | ClauseTable]:
        """The model and its prior, for a protocol."""
        raise NotImplementedError

    def estimation_clauses(self, setup: Setup) -> Iterable[Clause]:
        return ()

    def hypotheticals(self, setup: Setup) -> Iterable[Hypothetical]:
        return ()

    def step_texts(self, setup: Setup) -> tuple[str, str]:
        """What is done after each cohort: to estimate, and to choose."""
        raise NotImplementedError

    def tuned(self) -> Mapping[str, Parameter]:
        """Those of `tunable` that calibration may vary in this design."""
        return self.tunable

    def without_effect(self) -> tuple[str, ...]:
        """The parameters that cancel out of every decision, and so are never searched."""
        return ()

    def untuned_notes(self) -> list[str]:
        """What calibration leaves as it is, and why."""
        typed = any(value_at(self, each.place) is None for each in self.tuned().values())
        return ["A typed skeleton is kept as it is. Space it equally to calibrate it too."] * typed

    def stop_advice(self, trial: Trial) -> str:
        """For a design that does not stop when every patient has a DLT."""
        return "Try a wider prior or stricter safety rules."

    def regridded(self, old: Grid, new: Grid, move: Relevel, notes: list[str]) -> Self:
        """For another grid. What had to change is added to `notes`."""
        return self

    def for_trial(self, grid: Grid, trial: Trial, notes: list[str]) -> Self:
        """For a trial that has gained or lost its control."""
        return self

    def inheriting(self, old: "Design") -> Self:
        """With those of another method's values that mean the same here."""
        return self
