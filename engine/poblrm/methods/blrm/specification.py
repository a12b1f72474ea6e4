"""The statistical content of a BLRM design: its values, their checks, and the model they define.

The design's form, protocol text and prior summaries are all written against this class.
`design.BlrmDesign` extends it by offering those to the rest of the program, and is the class that
projects hold.

The BLRM is the Bayesian logistic regression model on real doses. A drug's prior is either typed, or
*derived* from past trials of that drug alone. Each interaction between drugs is a *term*, with a
parameter eta. The target *band* is the range of toxicities that counts as on target.
"""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field

from poblrm.errors import Problem
from poblrm.grid import Grid
from poblrm.methods.bayesian import BayesianDesign
from poblrm.methods.blrm.choice import ClosestInOrder, LikeliestInOrder
from poblrm.methods.blrm.doses import dose_fault, regimens_of
from poblrm.methods.blrm.rules import BlrmRules
from poblrm.methods.blrm.starter import usual_band
from poblrm.methods.blrm.values import MOST_DRUGS, MOST_ROWS, Drug, History, HistoryRow, Interaction
from poblrm.methods.choosers import Band, PosteriorChooser
from poblrm.trial import Setup, Trial
from poblrm.values import Switch

if TYPE_CHECKING:
    # The model imports Numba, so it is loaded only when one is built.
    from poblrm.methods.blrm.model import Blrm


class BlrmSpecification(BayesianDesign):
    """The values of a BLRM on real doses, as a project file holds them.

    Attributes
    ----------
    choose : str
        Which open combination is chosen. By default it is the likeliest to be in the target band.
    grid_order : bool
        Whether the choice passes over a combination below one that is itself under the target.
    drugs : tuple of Drug
        The reference dose and the prior of each of the grid's factors, in the grid's order.
    interaction : Interaction
        The form of the interactions between drugs, and their priors.
    history : tuple of HistoryRow
        Patients of other trials who enter the likelihood. The rows behind a derived (meta-analytic
        predictive) prior are not here: they are kept with its drug.
    rules : BlrmRules
    """

    model: Literal["blrm"] = "blrm"
    choose: Literal["closest", "band", "highest"] = "band"
    grid_order: Switch = False
    drugs: Annotated[tuple[Drug, ...], Field(min_length=2, max_length=MOST_DRUGS)]
    interaction: Interaction
    history: History = ()
    rules: BlrmRules = BlrmRules()

    @property
    def rows_in_priors(self) -> list[HistoryRow]:
        """The historical rows that have gone into derived priors."""
        return [row for drug in self.drugs if drug.derived for row in drug.derived.rows]

    @property
    def historical_patients(self) -> int:
        """The number of patients from other trials, whether as data or in derived priors."""
        return sum(row.patients for row in (*self.history, *self.rows_in_priors))

    def default_band(self, trial: Trial) -> Band:
        """Return the customary target band, but ending at the limit of any overdose control."""
        lower, upper = usual_band(trial.target)
        if self.rules.overdose and self.rules.overdose.limit > lower:
            upper = self.rules.overdose.limit
        return lower, upper

    def chooser(self, setup: Setup) -> PosteriorChooser:
        """Return its way of choosing among the open combinations."""
        if self.choose == "band":
            return LikeliestInOrder(setup, self.target_band(setup.trial), always=self.grid_order)
        if self.choose == "closest" and self.grid_order:
            return ClosestInOrder(setup)
        return super().chooser(setup)

    def build(self, setup: Setup) -> "Blrm":
        """Return the model that these values define on the trial's grid."""
        from poblrm.methods.blrm.inputs import ModelInputs
        from poblrm.methods.blrm.model import Blrm

        inputs = ModelInputs(regimens_of(setup.grid), self.drugs, self.interaction, self.history)
        return Blrm(
            inputs,
            setup.trial.target,
            setup.trial.sample_size,
            by_estimate=self.choose == "closest",
        )

    @classmethod
    def refusal(cls, grid: Grid, trial: Trial) -> str | None:
        """Return why no BLRM can run this trial, or None if one can."""
        if len(grid.factors) not in (2, 3):
            return f"the BLRM needs two or three drugs, not {len(grid.factors)}"
        if trial.control:
            return "the BLRM has no control arm"
        return dose_fault(grid)

    def problems(self) -> Iterator[Problem]:
        """Yield the ways in which the design's values contradict one another."""
        yield from super().problems()
        count = len(self.drugs)
        for index, term in enumerate(self.interaction.terms):
            if max(term.drugs) > count:
                cause = f"the drugs are numbered from 1 to {count}"
                yield Problem(("interaction", "terms", index, "drugs"), cause)

        in_priors = {(row.trial_key, row.doses) for row in self.rows_in_priors}
        for index, row in enumerate(self.history):
            if len(row.doses) != count:
                yield Problem(("history", index, "doses"), f"needs a dose of each of {count} drugs")
            elif (row.trial_key, row.doses) in in_priors:
                cause = (
                    "a derived prior already holds this trial’s patients at this dose. To change "
                    "them, first use its rows as data"
                )
                yield Problem(("history", index), cause)

        for index, drug in enumerate(self.drugs):
            rows = drug.derived.rows if drug.derived else ()
            if not all(len(row.doses) == count and row.alone(index) for row in rows):
                yield Problem(("drugs", index, "derived", "rows"), "must be of this drug alone")
        if len(self.history) + len(self.rows_in_priors) > MOST_ROWS:
            yield Problem(("history",), f"may have {MOST_ROWS} rows, with those in derived priors")

    def problems_in(self, grid: Grid, trial: Trial) -> Iterator[Problem]:
        """Yield every reason why this design cannot run the trial.

        Its rules read the start's doses. A start that is off the grid is the trial's own problem.
        """
        return super().problems_in(grid, trial.edit(start=min(trial.start, grid.size)))

    def own_problems(self, grid: Grid, trial: Trial) -> Iterator[Problem]:
        """Yield the ways in which the design does not suit the grid."""
        if len(self.drugs) != len(grid.factors):
            cause = f"has {len(self.drugs)} drugs, and the grid has {len(grid.factors)}"
            yield Problem(("drugs",), cause)
        elif any(max(doses) == 0 for doses in regimens_of(grid)):
            yield Problem(("model",), "the BLRM needs the cell with no drug left out of the grid")

    def with_drug(self, index: int, drug: Drug, history: Sequence[HistoryRow]) -> Self:
        """Return a copy with one drug and the historical data replaced.

        Beside a derived prior, the interactions vary between trials too. Their sd between trials is
        lognormal, with the median m and the log sd s, so each eta gains the variance
        ``m ** 2 * exp(2 * s ** 2)``. m is half the drug's heterogeneity. Of several derived priors,
        the one that adds the most counts.
        """
        drugs = list(self.drugs)
        drugs[index] = drug
        derivations = [each.derived for each in drugs if each.derived]
        added_sds = [each.median / 2 * math.exp(each.log_sd**2) for each in derivations]
        between_trials = round(max(added_sds, default=0), 3)
        terms = [term.edit(between_trials=between_trials) for term in self.interaction.terms]
        return self.edit(
            drugs=drugs, history=history, interaction=self.interaction.edit(terms=terms)
        )

    def underived(self, index: int) -> Self:
        """Undo a drug's derived prior: return a copy with its earlier one, and its rows as data."""
        drug = self.drugs[index]
        if not drug.derived:
            return self
        earlier = drug.edit(prior=drug.derived.start, derived=None)
        return self.with_drug(index, earlier, (*drug.derived.rows, *self.history))
