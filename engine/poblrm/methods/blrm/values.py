"""The BLRM's priors and historical data, as a project file holds them.

A drug alone has the odds of a DLT ``alpha * x ** beta``, where x is its dose over its reference
dose. Each interaction between drugs has a parameter eta. A drug's prior is either typed, or
*derived*: a meta-analytic predictive (MAP) prior, made from past trials of that drug alone.

Each class checks its own fields, and its `problems` yields the faults that involve several.
"""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.methods.priors import Mu, Sigma
from poblrm.values import Count, Number, Probability, Text, Value, Whole, patients

MOST_DRUGS = 3
MOST_COMPONENTS = 16
MOST_ROWS = 200
LEAST_DOSE, MOST_DOSE = 1e-9, 1e12
MAX_CORRELATION = 0.999
_WEIGHT_TOLERANCE = 0.0201
"""Printed mixtures are rounded, so their weights may miss 1 by 0.02. They are normalised on use."""

Dose = Annotated[Number, Field(ge=0, le=MOST_DOSE)]
Heterogeneity = Literal["small", "moderate", "substantial", "large"]
HETEROGENEITY_MEDIANS = {"small": 0.125, "moderate": 0.25, "substantial": 0.5, "large": 1.0}
"""The prior median of the sd of log alpha between trials."""


class Component(Value):
    """One bivariate normal distribution in the mixture prior of a drug's (log alpha, log beta)."""

    weight: Annotated[Number, Field(gt=0, le=1)] = 1.0
    mean: Annotated[tuple[Mu, ...], Field(min_length=2, max_length=2)]
    sd: Annotated[tuple[Sigma, ...], Field(min_length=2, max_length=2)]
    correlation: Annotated[Number, Field(ge=-MAX_CORRELATION, le=MAX_CORRELATION)] = 0.0


Components = Annotated[tuple[Component, ...], Field(min_length=1, max_length=MOST_COMPONENTS)]


class HistoryRow(Value):
    """Patients who were treated at one regimen outside this trial.

    Attributes
    ----------
    doses : tuple of float
        The dose of each drug, with 0 for one that was not given. They need not be on the grid.
    patients, dlts : int
        The evaluable patients, and those of them who had a DLT.
    weight : float
        It multiplies the row's log-likelihood.
    trial : str
        The name of the trial that the row is from.
    """

    doses: Annotated[tuple[Dose, ...], Field(min_length=1, max_length=limits.FACTORS)]
    patients: Annotated[Whole, Field(ge=1, le=limits.PATIENTS)]
    dlts: Count
    weight: Annotated[Number, Field(gt=0, le=1)] = 1.0
    trial: Annotated[Text, Field(max_length=200)] = ""

    def alone(self, drug: int) -> bool:
        """Return whether the drug with this index, from 0, was given and no other was."""
        return all((dose > 0) == (index == drug) for index, dose in enumerate(self.doses))

    @property
    def trial_key(self) -> str:
        """The trial's name, ignoring case and spacing. Rows with one key are of one trial."""
        return " ".join(self.trial.casefold().split())

    def problems(self) -> Iterator[Problem]:
        if self.dlts > self.patients:
            yield Problem(("dlts",), f"{self.dlts} DLTs are more than the {self.patients} patients")
        if not any(self.doses):
            yield Problem(("doses",), "are all 0, and the model has nothing to say of no drug")


History = Annotated[tuple[HistoryRow, ...], Field(max_length=MOST_ROWS)]


class Borrowing(Value):
    """The user's choices for a MAP prior: how far a new trial may differ from the past ones.

    Attributes
    ----------
    heterogeneity : str
        It names the median of the lognormal prior of the sd between trials.
    within : int
        The sds between trials are within this factor of their medians, with 95% probability.
    weak_weight : float or None
        The weight with which the drug's earlier prior is mixed in, to make the result robust.
    """

    heterogeneity: Heterogeneity = "moderate"
    within: Literal[2, 4] = 4
    weak_weight: Probability | None = None

    @property
    def median(self) -> float:
        """The median sd of log alpha between trials. Log beta and eta have half of it."""
        return HETEROGENEITY_MEDIANS[self.heterogeneity]

    @property
    def log_sd(self) -> float:
        """The prior sd of the logarithm of each sd between trials."""
        return math.log(self.within) / 1.96


class Derivation(Borrowing):
    """All that a MAP prior was derived from, so that it can be reported, redone or undone.

    Attributes
    ----------
    rows : tuple of HistoryRow
        The past trials. They are kept here, and no longer count as data.
    start : tuple of Component
        The drug's earlier prior. It is that of the mean across trials, and the weak component.
    reference_dose : float
        The drug's reference dose at the time. The prior holds for no other.
    """

    rows: Annotated[History, Field(min_length=1)]
    start: Components
    reference_dose: Dose

    @property
    def source(self) -> str:
        """A phrase such as "40 patients in 2 trials, with moderate heterogeneity"."""
        treated = patients(sum(row.patients for row in self.rows))
        count = len({row.trial_key for row in self.rows})
        trials = "1 trial" if count == 1 else f"{count} trials"
        return f"{treated} in {trials}, with {self.heterogeneity} heterogeneity"


class Drug(Value):
    """One drug's part of the model.

    Attributes
    ----------
    reference_dose : float
        The dose at which the drug alone has the odds alpha. It need not be on the grid.
    prior : tuple of Component
        The mixture prior of (log alpha, log beta).
    derived : Derivation or None
        Where the prior came from, if it is a MAP prior.
    """

    reference_dose: Annotated[Dose, Field(ge=LEAST_DOSE)]
    prior: Components
    derived: Derivation | None = None

    def problems(self) -> Iterator[Problem]:
        total = sum(component.weight for component in self.prior)
        if abs(total - 1) > _WEIGHT_TOLERANCE:
            yield Problem(("prior",), f"the weights must add up to 1, not {total:g}")
        if self.derived and self.derived.reference_dose != self.reference_dose:
            cause = f"the prior was derived for {self.derived.reference_dose:g}: undo that first"
            yield Problem(("reference_dose",), cause)


class Term(Value):
    """One interaction, with the normal prior of its parameter eta.

    Attributes
    ----------
    drugs : tuple of int
        The two or three drugs that interact, numbered from 1.
    mean, sd : float
        The prior as the user typed it.
    between_trials : float
        The sd that heterogeneity adds, beside a MAP prior.
    """

    drugs: Annotated[tuple[Annotated[Whole, Field(ge=1)], ...], Field(min_length=2, max_length=3)]
    mean: Mu
    sd: Sigma
    between_trials: Annotated[Number, Field(ge=0, le=limits.SIGMA_MAX)] = 0.0

    @property
    def total_sd(self) -> float:
        """The prior sd that the model uses: the root of the sum of the two variances."""
        return math.hypot(self.sd, self.between_trials)

    def problems(self) -> Iterator[Problem]:
        if len(set(self.drugs)) < len(self.drugs):
            yield Problem(("drugs",), "names a drug twice")


class Interaction(Value):
    """How the drugs together depart from acting independently.

    Attributes
    ----------
    form : str
        With u the product of x over a term's drugs, the term multiplies the odds of a DLT by
        ``exp(eta * u)`` if "linear", and by ``exp(eta * 2u / (1 + u))`` if "saturating".
    terms : tuple of Term
        At most one for each set of drugs. They are kept, but not used, when the form is "none".
    """

    form: Literal["saturating", "linear", "none"]
    terms: Annotated[tuple[Term, ...], Field(max_length=4)] = ()

    @property
    def active(self) -> tuple[Term, ...]:
        """The terms that are in the model."""
        return () if self.form == "none" else self.terms

    def problems(self) -> Iterator[Problem]:
        for index, term in enumerate(self.terms):
            if any(set(term.drugs) == set(earlier.drugs) for earlier in self.terms[:index]):
                yield Problem(("terms", index, "drugs"), "these drugs have a term already")
