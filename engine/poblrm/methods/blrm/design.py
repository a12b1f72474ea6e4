"""The BLRM on real doses, as the rest of the program sees it.

`BlrmSpecification` has the design's values and builds its model. This adds all else that a method
offers: a design to start from, the values to calibrate, a form and the protocol's text. Most of
that is done by the modules beside this one.

`prior_summary` is imported inside the methods that use it, to keep Numba out of start-up.
"""

from collections.abc import Iterator
from typing import ClassVar, NamedTuple, Self

from poblrm.grid import Grid
from poblrm.methods.blrm.clauses import model_clauses
from poblrm.methods.blrm.form import form_groups
from poblrm.methods.blrm.hypotheticals import hypotheticals
from poblrm.methods.blrm.regrid import regridded_values
from poblrm.methods.blrm.specification import BlrmSpecification
from poblrm.methods.blrm.starter import usual_band, weak_drugs, weak_interaction
from poblrm.methods.blrm.values import MOST_DRUGS
from poblrm.methods.design import Design, Hypothetical, Parameter, Relevel
from poblrm.methods.prior_view import PriorView
from poblrm.methods.priors import INDUSTRY_APPROACH
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, ClauseTable, FormField, FormGroup

_GRID_ORDER = FormField(
    ("grid_order",),
    "Keep to the grid’s order",
    "The model lets toxicity fall as a dose rises. With this on, the choice never turns to a lower "
    "combination while an open one above it is itself under the target.",
    "switch",
    on=True,
    off=False,
)


class _Tunable(NamedTuple):
    """A value of each drug's prior that calibration may vary."""

    key: str
    place: tuple[str, int]
    """Within the prior's one component."""
    label: str
    meaning: str
    values_to_try: tuple[float, ...]


_TUNABLES = (
    _Tunable(
        "mean_alpha",
        ("mean", 0),
        "mean log alpha",
        "The log odds of a DLT at the reference dose.",
        (-4.0, -3.0, -2.0, -1.0, 0.0),
    ),
    _Tunable(
        "sd_alpha", ("sd", 0), "sd log alpha", "The doubt about those log odds.", (0.5, 1.0, 2.0)
    ),
    _Tunable(
        "mean_beta",
        ("mean", 1),
        "mean log beta",
        "The log of the slope in log dose.",
        (-1.0, 0.0, 1.0),
    ),
    _Tunable(
        "sd_beta", ("sd", 1), "sd log beta", "The doubt about the log slope.", (0.25, 0.5, 1.0)
    ),
)


def _drug_parameters(drugs: int) -> dict[str, Parameter]:
    """Return what calibration may vary for so many drugs, by keys such as "drug1_mean_alpha"."""
    parameters = {}
    for index in range(drugs):
        for tunable in _TUNABLES:
            place = ("drugs", index, "prior", 0, *tunable.place)
            parameters[f"drug{index + 1}_{tunable.key}"] = Parameter(
                place,
                f"{index + 1}: {tunable.label}",
                tunable.meaning,
                tunable.values_to_try,
                sets_toxicities=tunable.place[0] == "mean",
            )
    return parameters


class BlrmDesign(BlrmSpecification):
    """A design that uses the Bayesian logistic regression model on two or three drugs' doses."""

    short_name = "BLRM"
    long_name = "Bayesian logistic regression model (BLRM)"
    summary = "a logistic curve in each drug's real dose, with interactions and historical data"
    title = "BLRM on real doses, with historical data"
    when_to_use = "For two or three drugs with numeric doses, and data from earlier trials."
    references = (INDUSTRY_APPROACH,)
    tunable: ClassVar = _drug_parameters(MOST_DRUGS)

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        """Return a new design, with a weak prior and the customary target band."""
        return cls(
            name=cls.short_name,
            band=usual_band(trial.target),
            grid_order=True,
            drugs=weak_drugs(grid, trial),
            interaction=weak_interaction(len(grid.factors)),
        )

    def tuned(self) -> dict[str, Parameter]:
        """Return the values that calibration may vary in this design.

        There are none with historical data or a mixture prior: such a prior states what is known.
        """
        if self.historical_patients or any(len(drug.prior) > 1 for drug in self.drugs):
            return {}
        return _drug_parameters(len(self.drugs))

    def untuned_notes(self) -> list[str]:
        """Return the reason to give for leaving the prior as it is."""
        return ["The BLRM’s prior states what is known of the drugs, so it is not calibrated."]

    def prior_view(self, setup: Setup) -> PriorView:
        """Return the figures to plot of what the design believes before its first patient."""
        from poblrm.methods.blrm.prior_summary import prior_view

        return prior_view(self, setup)

    def prior_cautions(self, setup: Setup) -> Iterator[str]:
        """Yield warnings of a reference dose in the wrong unit, and of a start that is closed."""
        from poblrm.methods.blrm.prior_summary import prior_cautions

        return prior_cautions(self, setup)

    def form(self, setup: Setup) -> Iterator[FormGroup]:
        """Yield the groups of fields in which the user edits the design."""
        yield from form_groups(self, setup.grid)
        choice = self.choice_group(setup)
        yield choice._replace(rows=[*choice.rows, [_GRID_ORDER]])

    def model_clauses(self, setup: Setup) -> Iterator[Clause | ClauseTable]:
        """Yield the protocol's account of the model, the historical data and the prior."""
        from poblrm.methods.blrm.prior_summary import prior_table

        yield from model_clauses(self, setup.grid)
        yield from prior_table(self, setup)

    def estimation_clauses(self, setup: Setup) -> Iterator[Clause]:
        """Yield the protocol's account of how toxicities are estimated."""
        yield Clause(
            "Each combination’s estimate is the posterior mean of its toxicity. Intervals and "
            "probabilities come from the same posterior. They are computed by importance sampling "
            "on fixed quasi-random points, so the same data always give the same figures."
        )

    def hypotheticals(self, setup: Setup) -> Iterator[Hypothetical]:
        """Yield the made-up data for which the protocol shows the design's advice."""
        return hypotheticals(self, setup)

    def stop_advice(self, trial: Trial) -> str:
        """Return what to try if the design does not stop when every patient has a DLT."""
        return "Give the historical data less weight, or add a weak component to the priors."

    def regridded(self, old: Grid, new: Grid, move: Relevel, notes: list[str]) -> Self:
        """Return the design for an edited grid, and add to `notes` what the user should check."""
        return self.edit(**regridded_values(self, old, new, notes))

    def inheriting(self, old: Design) -> Self:
        """Take nothing from the design that this replaces.

        Another method's choice and band do not suit this one's overdose control.
        """
        return self
