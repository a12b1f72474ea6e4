"""The BLRM on real doses: its values in the file, and what it offers."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from pydantic import Field

from poblrm.errors import Problem
from poblrm.grid import Grid
from poblrm.methods.bayesian import BayesianDesign
from poblrm.methods.blrm import clauses, form
from poblrm.methods.blrm.doses import dose_fault, regimens_of
from poblrm.methods.blrm.regrid import regridded_values
from poblrm.methods.blrm.rules import BlrmRules
from poblrm.methods.blrm.starter import usual_band, weak_drugs, weak_interaction
from poblrm.methods.blrm.tuning import drug_parameters
from poblrm.methods.blrm.values import MOST_ROWS, Drug, History, HistoryRow, Interaction
from poblrm.methods.design import Band, Design, Hypothetical, Parameter, Relevel
from poblrm.methods.prior_view import PriorView
from poblrm.methods.priors import INDUSTRY_APPROACH
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, ClauseTable, FormGroup

if TYPE_CHECKING:
    from poblrm.methods.blrm.model import Blrm


class BlrmDesign(BayesianDesign):
    model: Literal["blrm"] = "blrm"
    choose: Literal["closest", "band", "highest"] = "band"
    drugs: Annotated[tuple[Drug, ...], Field(min_length=2, max_length=3)]
    interaction: Interaction
    history: History = ()
    rules: BlrmRules = BlrmRules()

    short_name = "BLRM"
    long_name = "Bayesian logistic regression model (BLRM)"
    summary = "a logistic curve in each drug's real dose, with interactions and historical data"
    references = (INDUSTRY_APPROACH,)
    tunable: ClassVar = drug_parameters()

    @classmethod
    def refusal(cls, grid: Grid, trial: Trial) -> str | None:
        if len(grid.factors) not in (2, 3):
            return f"the BLRM needs two or three drugs, not {len(grid.factors)}"
        return "the BLRM has no control arm" if trial.control else dose_fault(grid)

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        return cls(
            name=cls.short_name,
            band=usual_band(trial.target),
            drugs=weak_drugs(grid, trial),
            interaction=weak_interaction(len(grid.factors)),
        )

    def default_band(self, trial: Trial) -> Band:
        lower, upper = usual_band(trial.target)
        if self.rules.overdose and self.rules.overdose.limit > lower:
            upper = self.rules.overdose.limit
        return lower, upper

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        count = len(self.drugs)
        for index, term in enumerate(self.interaction.terms):
            if max(term.drugs) > count:
                cause = f"the drugs are numbered from 1 to {count}"
                yield Problem(("interaction", "terms", index, "drugs"), cause)
        used = {(row.trial_key, row.doses) for row in self.rows_in_priors}
        for index, row in enumerate(self.history):
            if len(row.doses) != count:
                yield Problem(("history", index, "doses"), f"needs a dose of each of {count} drugs")
            elif (row.trial_key, row.doses) in used:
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

    def own_problems(self, grid: Grid, trial: Trial) -> Iterator[Problem]:
        if len(self.drugs) != len(grid.factors):
            cause = f"has {len(self.drugs)} drugs, and the grid has {len(grid.factors)}"
            yield Problem(("drugs",), cause)
        elif not all(map(any, regimens_of(grid))):
            yield Problem(("model",), "the BLRM needs the cell with no drug left out of the grid")

    @property
    def rows_in_priors(self) -> list[HistoryRow]:
        return [row for drug in self.drugs if drug.derived for row in drug.derived.rows]

    @property
    def historical_patients(self) -> int:
        return sum(row.patients for row in (*self.history, *self.rows_in_priors))

    def tuned(self) -> dict[str, Parameter]:
        """A prior that goes with historical data, or is a mixture, states what is known."""
        informed = self.historical_patients or any(len(each.prior) > 1 for each in self.drugs)
        return drug_parameters(0 if informed else len(self.drugs))

    def with_drug(self, index: int, drug: Drug, history: Sequence[HistoryRow]) -> Self:
        """Beside a derived prior, the interactions vary between trials too."""
        drugs = [drug if at == index else each for at, each in enumerate(self.drugs)]
        derived = [each.derived for each in drugs if each.derived]
        spread = max((each.median / 2 * math.exp(each.log_sd**2) for each in derived), default=0)
        terms = [term.edit(between_trials=round(spread, 3)) for term in self.interaction.terms]
        return self.edit(
            drugs=drugs, history=history, interaction=self.interaction.edit(terms=terms)
        )

    def underived(self, index: int) -> Self:
        """With the drug's earlier prior, and the rows behind its derived one as data again."""
        drug = self.drugs[index]
        if not drug.derived:
            return self
        earlier = drug.edit(prior=drug.derived.start, derived=None)
        return self.with_drug(index, earlier, (*drug.derived.rows, *self.history))

    def build(self, setup: Setup) -> "Blrm":
        from poblrm.methods.blrm.model import Blrm
        from poblrm.methods.blrm.setting import Setting

        setting = Setting(regimens_of(setup.grid), self.drugs, self.interaction, self.history)
        return Blrm(
            setting,
            setup.trial.target,
            setup.trial.sample_size,
            by_estimate=self.choose == "closest",
        )

    def prior_view(self, setup: Setup) -> PriorView:
        from poblrm.methods.blrm.prior import view_of

        return view_of(self, setup)

    def prior_cautions(self, setup: Setup) -> Iterator[str]:
        from poblrm.methods.blrm.prior import cautions_of

        return cautions_of(self, setup)

    def form(self, setup: Setup) -> Iterator[FormGroup]:
        yield from form.groups(self, setup.grid)
        yield self.choice_group(setup)

    def model_clauses(self, setup: Setup) -> Iterator[Clause | ClauseTable]:
        from poblrm.methods.blrm.prior import prior_table

        yield from clauses.model_parts(self, setup.grid)
        yield from prior_table(self, setup)

    def estimation_clauses(self, setup: Setup) -> Iterator[Clause]:
        yield Clause(
            "Each combination’s estimate is the posterior mean of its toxicity. Intervals and "
            "probabilities come from the same posterior. They are computed by importance sampling "
            "on fixed quasi-random points, so the same data always give the same figures."
        )

    def hypotheticals(self, setup: Setup) -> Iterator[Hypothetical]:
        return clauses.hypotheticals(self, setup)

    def untuned_notes(self) -> list[str]:
        return ["The BLRM’s prior states what is known of the drugs, so it is not calibrated."]

    def stop_advice(self, trial: Trial) -> str:
        return "Give the historical data less weight, or add a weak component to the priors."

    def regridded(self, old: Grid, new: Grid, move: Relevel, notes: list[str]) -> Self:
        return self.edit(**regridded_values(self, old, new, notes))

    def inheriting(self, old: Design) -> Self:
        """Another method's choice and band do not suit this one's overdose control."""
        return self
