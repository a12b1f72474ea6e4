"""The BLRM's priors and historical data, as a project file holds them."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.methods.priors import Mu, Sigma
from poblrm.values import Count, Number, Probability, Text, Value, Whole, patients

MOST_COMPONENTS = 16
MOST_ROWS = 200
LEAST_DOSE, MOST_DOSE = 1e-9, 1e12

Dose = Annotated[Number, Field(ge=0, le=MOST_DOSE)]
Heterogeneity = Literal["small", "moderate", "substantial", "large"]
MEDIANS = {"small": 0.125, "moderate": 0.25, "substantial": 0.5, "large": 1.0}


class Component(Value):
    """A bivariate normal distribution of a drug's (log alpha, log beta)."""

    weight: Annotated[Number, Field(gt=0, le=1)] = 1.0
    mean: Annotated[tuple[Mu, ...], Field(min_length=2, max_length=2)]
    sd: Annotated[tuple[Sigma, ...], Field(min_length=2, max_length=2)]
    correlation: Annotated[Number, Field(ge=-0.999, le=0.999)] = 0.0


Components = Annotated[tuple[Component, ...], Field(min_length=1, max_length=MOST_COMPONENTS)]


class HistoryRow(Value):
    """Patients treated outside this trial. The weight multiplies their log-likelihood."""

    doses: Annotated[tuple[Dose, ...], Field(min_length=1, max_length=limits.FACTORS)]
    patients: Annotated[Whole, Field(ge=1, le=limits.PATIENTS)]
    dlts: Count
    weight: Annotated[Number, Field(gt=0, le=1)] = 1.0
    trial: Annotated[Text, Field(max_length=200)] = ""

    def alone(self, drug: int) -> bool:
        """Whether this drug was given, and no other."""
        return all((dose > 0) == (index == drug) for index, dose in enumerate(self.doses))

    @property
    def trial_key(self) -> str:
        return " ".join(self.trial.casefold().split())

    def problems(self) -> Iterator[Problem]:
        if self.dlts > self.patients:
            yield Problem(("dlts",), f"{self.dlts} DLTs are more than the {self.patients} patients")
        if not any(self.doses):
            yield Problem(("doses",), "are all 0, and the model has nothing to say of no drug")


History = Annotated[tuple[HistoryRow, ...], Field(max_length=MOST_ROWS)]


class Borrowing(Value):
    """How far a new trial may differ from a drug's past trials."""

    heterogeneity: Heterogeneity = "moderate"
    within: Literal[2, 4] = 4
    """The sds between trials are within this factor of their medians, with 95% probability."""
    weak_weight: Probability | None = None

    @property
    def median(self) -> float:
        """Of the sd of log alpha between trials. Those of log beta and eta have half of it."""
        return MEDIANS[self.heterogeneity]

    @property
    def log_sd(self) -> float:
        return math.log(self.within) / 1.96


class Derivation(Borrowing):
    """Where a MAP prior came from. Its rows are kept here, and are no longer data."""

    rows: Annotated[History, Field(min_length=1)]
    start: Components
    """The prior of the mean across trials, which is also the weak component."""
    reference_dose: Dose

    @property
    def source(self) -> str:
        trials = len({row.trial_key for row in self.rows})
        return (
            f"{patients(sum(row.patients for row in self.rows))} in {trials} "
            f"trial{'s' * (trials > 1)}, with {self.heterogeneity} heterogeneity"
        )


class Drug(Value):
    reference_dose: Annotated[Dose, Field(ge=LEAST_DOSE)]
    prior: Components
    derived: Derivation | None = None

    def problems(self) -> Iterator[Problem]:
        # Printed mixtures are rounded, so their weights are normalised on use.
        if abs((total := sum(each.weight for each in self.prior)) - 1) > 0.0201:
            yield Problem(("prior",), f"the weights must add up to 1, not {total:g}")
        if self.derived and self.derived.reference_dose != self.reference_dose:
            cause = f"the prior was derived for {self.derived.reference_dose:g}: undo that first"
            yield Problem(("reference_dose",), cause)


class Term(Value):
    """The normal prior of one interaction parameter, eta."""

    drugs: Annotated[tuple[Annotated[Whole, Field(ge=1)], ...], Field(min_length=2, max_length=3)]
    mean: Mu
    sd: Sigma
    between_trials: Annotated[Number, Field(ge=0, le=limits.SIGMA_MAX)] = 0.0
    """The sd that heterogeneity adds, beside a MAP prior."""

    @property
    def total_sd(self) -> float:
        return math.hypot(self.sd, self.between_trials)

    def problems(self) -> Iterator[Problem]:
        if len(set(self.drugs)) < len(self.drugs):
            yield Problem(("drugs",), "names a drug twice")


class Interaction(Value):
    form: Literal["saturating", "linear", "none"]
    terms: Annotated[tuple[Term, ...], Field(max_length=4)] = ()

    @property
    def active(self) -> tuple[Term, ...]:
        return () if self.form == "none" else self.terms

    def problems(self) -> Iterator[Problem]:
        for index, term in enumerate(self.terms):
            if any(set(term.drugs) == set(each.drugs) for each in self.terms[:index]):
                yield Problem(("terms", index, "drugs"), "these drugs have a term already")
