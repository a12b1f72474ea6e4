"""The base of the designs that fit one curve along an ordering: the POBLRM and the POCRM.

An *ordering* lists the combinations from least to most toxic. The *skeleton* gives each position in
it a prior toxicity, and any control comes before them all. This file has what follows from that:
the shared values, their checks, their form, and their words for a protocol.
"""

from collections.abc import Iterable, Iterator
from typing import ClassVar, NamedTuple, Self

import numpy as np

from poblrm.arrays import Floats
from poblrm.errors import Problem
from poblrm.grid import CONTROL, Grid, Ordering, Orderings, ordering_problems
from poblrm.methods.bayesian import BayesianDesign
from poblrm.methods.design import Design, Relevel
from poblrm.methods.prior_view import PriorView, prior_view_of
from poblrm.methods.priors import CONTROL_TOXICITY, central_toxicity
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

# Words that both methods use in a protocol.
MARGINAL_SCORE = (
    "the logarithm of its prior probability plus that of the marginal likelihood of the data"
)
SAME_POSTERIOR = "Intervals and probabilities come from the same posterior."

SKELETON_PARAMETERS = skeleton_parameters(
    ("skeleton",),
    firsts=(0.01, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3),
    spacings=(0.01, 0.03, 0.05, 0.07, 0.1),
)
"""The values of an equally spaced skeleton that calibration tries."""

# A protocol's table has room for so many skeleton values across, of so many characters each.
_TABLE_COLUMNS = 10
_COLUMN_WIDTH = 6

_AVERAGE_FIELD = FormField(
    ("average_orderings",),
    "Decide on the average over orderings",
    "With this on, no ordering is selected. The figures are averaged over the orderings, by their "
    "probabilities, and those decide.",
    "switch",
)


class FittingTexts(NamedTuple):
    """How a method is fitted, in a protocol's words."""

    score: str
    """It completes "Each ordering's score is ...", and has no full stop."""
    estimates: str
    """Whole sentences on how the estimates and their intervals are made."""


class OrderedDesign(BayesianDesign):
    """A design whose one curve runs along an ordering, from a skeleton.

    A subclass adds its prior, `starter` and `build`, and the first four methods below.

    Attributes
    ----------
    skeleton
        The prior toxicities of the combinations' positions: typed, or equally spaced.
    control_prior
        The control's prior toxicity, which is below the skeleton. None if there is no control.
    average_orderings
        Whether decisions use the average over the orderings, in place of the best one.
    orderings
        The design's own orderings. None means the project's.
    """

    skeleton: Skeleton
    control_prior: PriorToxicity | None = None
    average_orderings: Switch = False
    orderings: Orderings | None = None

    has_orderings = True
    source: ClassVar[str] = ""
    """What follows the method's name in a protocol, such as " of Chen and Mozgunov"."""

    def prior_rows(self, setup: Setup) -> list[list[FormField]]:
        """Return the form's rows for the method's prior. They follow those of the skeleton."""
        raise NotImplementedError

    def estimation_row(self) -> list[FormField]:
        """Return the form's fields for the method's options on how it is fitted."""
        raise NotImplementedError

    def curve_clauses(self, setup: Setup) -> Iterable[Clause]:
        """Return a protocol's clauses for the formula of ψ(r), and for its prior."""
        raise NotImplementedError

    def fitting_texts(self, setup: Setup) -> FittingTexts:
        """Return a protocol's words for an ordering's score, and for the estimates."""
        raise NotImplementedError

    def own_problems(self, grid: Grid, trial: Trial) -> Iterator[Problem]:
        """Yield the faults of the orderings, the skeleton and the control's prior, for a trial."""
        yield from ordering_problems(grid, self.orderings or ())
        control = self.control_prior
        if fault := skeleton_fault(self.skeleton, grid.size):
            yield Problem(("skeleton",), fault)
        elif control is None and trial.control:
            yield Problem(("control_prior",), "is missing, and the trial has a control arm")
        elif control is not None and not trial.control:
            yield Problem(("control_prior",), "is given, but the trial has no control arm")
        elif control is not None:
            first = skeleton_values(self.skeleton, grid.size)[0]
            if control >= first:
                cause = f"must be below the skeleton's first value, {first:g}, not {control:g}"
                yield Problem(("control_prior",), cause)

    @property
    def control_toxicity(self) -> float | None:
        """The control's prior toxicity, if there is a control."""
        return self.control_prior

    @property
    def own_orderings(self) -> tuple[Ordering, ...] | None:
        """The orderings that replace the project's, if any do."""
        return self.orderings

    @property
    def averages(self) -> bool:
        """Whether it decides on the average over its orderings, and selects none."""
        return self.average_orderings

    def prior_toxicities(self, grid: Grid) -> Floats:
        """Return each position's prior toxicity: any control's, and then the skeleton."""
        control = () if self.control_prior is None else (self.control_prior,)
        return np.array((*control, *skeleton_values(self.skeleton, grid.size)))

    def prior_view(self, setup: Setup) -> PriorView:
        """Return the prior along the first ordering. By position, it is the same along any."""
        setup = setup._replace(orderings=setup.orderings[:1])
        control = (CONTROL,) if setup.trial.control else ()
        return prior_view_of(self.build(setup), setup, control + setup.orderings[0].order)

    def form(self, setup: Setup) -> Iterator[FormGroup]:
        """Yield the form's groups of fields: the prior, the estimation and the way of choosing."""
        size = setup.grid.size
        rows = skeleton_rows(("skeleton",), self.skeleton, size, "position in an ordering")
        if setup.trial.control:
            tip = (
                "The prior guess for the control, which comes first in every ordering. It must be "
                "below the skeleton's first value."
            )
            rows.append([FormField(("control_prior",), "Control's prior toxicity", tip)])
        yield FormGroup("Prior", rows + self.prior_rows(setup))

        own_orderings = FormField(
            ("orderings",),
            "Use orderings of its own",
            "Start from a copy of the project's, and edit them on the Orderings tab.",
            "switch",
            on=setup.orderings,
            off=None,
        )
        rows = [self.estimation_row(), [_AVERAGE_FIELD], [own_orderings]]
        yield FormGroup("Estimation", rows, detail=True)
        yield self.choice_group(setup)

    def model_clauses(self, setup: Setup) -> Iterator[Clause | ClauseTable]:
        """Yield the model, its prior and its skeleton, for a protocol."""
        control = ""
        if self.control_prior is not None:
            control = f" The control has position 0, with p(0) = {number(self.control_prior)}."
        yield Clause(
            f"The design uses the {self.long_name}{self.source}. Under a given ordering, the "
            f"combination in position r takes the skeleton value p(r).{control} The toxicity ψ(r) "
            "in position r is modelled as:"
        )
        yield from self.curve_clauses(setup)
        yield _skeleton_table(skeleton_values(self.skeleton, setup.grid.size))

    def estimation_clauses(self, setup: Setup) -> Iterator[Clause]:
        """Yield how the orderings are weighed and the estimates are made, for a protocol."""
        several = len(setup.orderings) > 1
        score, text = self.fitting_texts(setup)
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
                " Decisions take the selected ordering as true. A meeting sees its figures and its "
                "probability, and is told if the average over the orderings would advise otherwise."
            )
        yield Clause(text, "Estimates." if several else "")

    def regridded(self, old: Grid, new: Grid, move: Relevel, notes: list[str]) -> Self:
        """Return the design with its skeleton stretched to a new grid, and add a note if it was."""
        if new.size == old.size:
            return self
        notes.append(
            f'The skeleton of "{self.name}" now spreads over {new.size} positions instead of '
            f"{old.size}: check it, or calibrate again."
        )
        return self.edit(skeleton=stretched(self.skeleton, old.size, new.size))

    def for_trial(self, grid: Grid, trial: Trial, notes: list[str]) -> Self:
        """Return the design for a trial that has gained or lost its control, noting any guess."""
        if not trial.control:
            return self.edit(control_prior=None)
        prior = _control_prior_below(skeleton_values(self.skeleton, grid.size)[0])
        notes.append(f'"{self.name}" gives the control a prior toxicity of {prior:g}: check it.')
        return self.edit(control_prior=prior)

    def inheriting(self, old: Design) -> Self:
        """Return this design with the values that it shares with `old`, such as the skeleton."""
        if not isinstance(old, OrderedDesign):
            return super().inheriting(old)
        shared = OrderedDesign.model_fields.keys() - Design.model_fields.keys()
        return self.edit(**{key: getattr(old, key) for key in shared})


def starting_skeleton(
    grid: Grid, trial: Trial, first: float, top_odds_ratio: float
) -> tuple[Spacing, float | None]:
    """Return a new design's skeleton, and its control's prior toxicity if there is a control.

    The skeleton rises from `first` towards a toxicity whose odds are `top_odds_ratio` times those
    of the target.
    """
    aim = central_toxicity(trial)
    top = top_odds_ratio * aim / (1 + (top_odds_ratio - 1) * aim)
    skeleton = spaced(first, top, grid.size)
    if trial.excess:
        return skeleton, CONTROL_TOXICITY
    if trial.control:
        return skeleton, _control_prior_below(skeleton.first)
    return skeleton, None


def _control_prior_below(first: float) -> float:
    """Return the usual guess for a control, or half the skeleton's first value if that is less."""
    return min(CONTROL_TOXICITY, round_down(first / 2))


def _skeleton_table(skeleton: tuple[float, ...]) -> ClauseTable:
    """Return the skeleton as a table: a column for each value, or else rows of ten values."""
    texts = [number(value) for value in skeleton]
    if len(texts) <= _TABLE_COLUMNS and max(map(len, texts)) <= _COLUMN_WIDTH:
        positions = [str(position) for position in range(1, len(texts) + 1)]
        return ClauseTable("The skeleton.", ["Position r", *positions], [["p(r)", *texts]])
    rows = []
    for start in range(0, len(texts), _TABLE_COLUMNS):
        run = texts[start : start + _TABLE_COLUMNS]
        first, last = start + 1, start + len(run)
        label = f"{first} to {last}" if last > first else f"{first}"
        rows.append((label, ", ".join(run)))
    return ClauseTable("The skeleton.", ("Positions r", "p(r)"), rows)
