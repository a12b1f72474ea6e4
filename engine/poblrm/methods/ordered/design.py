"""A design whose one curve runs along an ordering, from a skeleton."""

from collections.abc import Iterable, Iterator
from typing import ClassVar, Self

import numpy as np

from poblrm.arrays import Floats
from poblrm.errors import Problem
from poblrm.grid import Grid, Ordering, Orderings, ordering_problems
from poblrm.methods.bayesian import BayesianDesign
from poblrm.methods.design import Design, Relevel
from poblrm.methods.prior_view import PriorView, viewed
from poblrm.methods.priors import CONTROL_TOXICITY, aim_of
from poblrm.methods.skeleton import (
    PriorToxicity,
    Skeleton,
    Spacing,
    skeleton_fault,
    skeleton_parameters,
    skeleton_rows,
    skeleton_values,
    spaced,
    stretched,
)
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, ClauseTable, FormField, FormGroup, Switch, number, round_down

MARGINAL_SCORE = (
    "the logarithm of its prior probability plus that of the marginal likelihood of the data"
)
SAME_POSTERIOR = "Intervals and probabilities come from the same posterior."
SKELETON_PARAMETERS = skeleton_parameters(
    ("skeleton",), (0.01, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3), (0.01, 0.03, 0.05, 0.07, 0.1)
)
_COLUMNS = 10
_AVERAGE = FormField(
    ("average_orderings",),
    "Decide on the average over orderings",
    "A meeting always sees figures that are averaged over the orderings. With this on they also "
    "decide, and no ordering is selected.",
    "switch",
)


class OrderedDesign(BayesianDesign):
    skeleton: Skeleton
    control_prior: PriorToxicity | None = None
    average_orderings: Switch = False
    orderings: Orderings | None = None
    """None means the project's."""

    has_orderings = True
    source: ClassVar[str] = ""

    def prior_rows(self, setup: Setup) -> list[list[FormField]]:
        raise NotImplementedError

    def estimation_row(self) -> list[FormField]:
        raise NotImplementedError

    def curve_clauses(self, setup: Setup) -> Iterable[Clause]:
        raise NotImplementedError

    def fitting_texts(self, setup: Setup) -> tuple[str, str]:
        """What an ordering's score is, and how the estimates are made."""
        raise NotImplementedError

    def own_problems(self, grid: Grid, trial: Trial) -> Iterator[Problem]:
        yield from ordering_problems(grid, self.orderings or ())
        first, control = skeleton_values(self.skeleton, grid.size)[:1], self.control_prior
        if fault := skeleton_fault(self.skeleton, grid.size):
            yield Problem(("skeleton",), fault)
        elif control is None and trial.control:
            yield Problem(("control_prior",), "is missing, and the trial has a control arm")
        elif control is not None and not trial.control:
            yield Problem(("control_prior",), "is given, but the trial has no control arm")
        elif control is not None and control >= first[0]:
            cause = f"must be below the skeleton's first value, {first[0]:g}, not {control:g}"
            yield Problem(("control_prior",), cause)

    @property
    def control_toxicity(self) -> float | None:
        return self.control_prior

    @property
    def own_orderings(self) -> tuple[Ordering, ...] | None:
        return self.orderings

    @property
    def averages(self) -> bool:
        return self.average_orderings

    def prior_toxicities(self, grid: Grid) -> Floats:
        """By position: the control's, if there is one, then the skeleton."""
        control = () if self.control_prior is None else (self.control_prior,)
        return np.array((*control, *skeleton_values(self.skeleton, grid.size)))

    def prior_view(self, setup: Setup) -> PriorView:
        setup = setup._replace(orderings=setup.orderings[:1])
        arms = (*setup.arms[: setup.first], *setup.orderings[0].order)
        return viewed(self.build(setup), setup, arms)

    def form(self, setup: Setup) -> Iterator[FormGroup]:
        each = "position in an ordering"
        rows = skeleton_rows(("skeleton",), self.skeleton, setup.grid.size, each)
        tip = (
            "The prior guess for the control, which comes first in every ordering. It must be "
            "below the skeleton's first value."
        )
        control = [[FormField(("control_prior",), "Control's prior toxicity", tip)]] * setup.first
        yield FormGroup("Prior", [*rows, *control, *self.prior_rows(setup)])
        tip = "Start from a copy of the project's, and edit them on the Orderings tab."
        own = FormField(
            ("orderings",), "Use orderings of its own", tip, "switch", on=setup.orderings, off=None
        )
        yield FormGroup("Estimation", [self.estimation_row(), [_AVERAGE], [own]], detail=True)
        yield self.choice_group(setup)

    def model_clauses(self, setup: Setup) -> Iterator[Clause | ClauseTable]:
        control = ""
        if self.control_prior is not None:
            control = f" The control has position 0, with p(0) = {number(self.control_prior)}."
        yield Clause(
            f"The design uses the {self.long_name}{self.source}. Under a given ordering, the "
            f"combination in position r takes the skeleton value p(r).{control} The toxicity ψ(r) "
            "in position r is modelled as:"
        )
        yield from self.curve_clauses(setup)
        yield _table([number(each) for each in skeleton_values(self.skeleton, setup.grid.size)])

    def estimation_clauses(self, setup: Setup) -> Iterator[Clause]:
        several, (score, text) = len(setup.orderings) > 1, self.fitting_texts(setup)
        if setup.trial.excess:
            text += " An arm’s estimated excess toxicity is its estimate less the control’s."
        if several and self.average_orderings:
            yield Clause(
                f"Each ordering’s score is {score}. Its probability is proportional to "
                "exp(score), and no ordering is selected.",
                "Weighing the orderings.",
            )
            text += (
                " That is done under each ordering. Decisions use the estimates and probabilities "
                "averaged over the orderings, by their probabilities."
            )
        elif several:
            yield Clause(
                f"Each ordering’s score is {score}. The ordering with the highest score is "
                "selected. The orderings’ reported probabilities are proportional to exp(score).",
                "Selecting an ordering.",
            )
            text += (
                " Decisions take the selected ordering as true. The figures that a meeting sees "
                "are averaged over the orderings, by their probabilities."
            )
        yield Clause(text, "Estimates." * several)

    def regridded(self, old: Grid, new: Grid, move: Relevel, notes: list[str]) -> Self:
        if new.size == old.size:
            return self
        notes.append(
            f'The skeleton of "{self.name}" now spreads over {new.size} positions instead of '
            f"{old.size}: check it, or calibrate again."
        )
        return self.edit(skeleton=stretched(self.skeleton, old.size, new.size))

    def for_trial(self, grid: Grid, trial: Trial, notes: list[str]) -> Self:
        if not trial.control:
            return self.edit(control_prior=None)
        prior = _control_prior_below(skeleton_values(self.skeleton, grid.size)[0])
        notes.append(f'"{self.name}" gives the control a prior toxicity of {prior:g}: check it.')
        return self.edit(control_prior=prior)

    def inheriting(self, old: Design) -> Self:
        shared = OrderedDesign.model_fields.keys() - Design.model_fields.keys()
        if not isinstance(old, OrderedDesign):
            return super().inheriting(old)
        return self.edit(**{key: getattr(old, key) for key in shared})


def starting_skeleton(
    grid: Grid, trial: Trial, first: float, odds: float
) -> tuple[Spacing, float | None]:
    """It rises from `first` to so many times the odds of the target. Also the control's prior."""
    aim = aim_of(trial)
    skeleton = spaced(first, odds * aim / (1 + (odds - 1) * aim), grid.size)
    if trial.excess:
        return skeleton, CONTROL_TOXICITY
    return skeleton, _control_prior_below(skeleton.first) if trial.control else None


def _control_prior_below(first: float) -> float:
    return min(CONTROL_TOXICITY, round_down(first / 2))


def _table(texts: list[str]) -> ClauseTable:
    if len(texts) <= _COLUMNS and max(map(len, texts)) <= 6:
        headers = ["Position r", *map(str, range(1, len(texts) + 1))]
        return ClauseTable("The skeleton.", headers, [["p(r)", *texts]])
    runs = ((at, texts[at : at + _COLUMNS]) for at in range(0, len(texts), _COLUMNS))
    rows = [
        (f"{at + 1}" + f" to {at + len(run)}" * (len(run) > 1), ", ".join(run)) for at, run in runs
    ]
    return ClauseTable("The skeleton.", ("Positions r", "p(r)"), rows)
