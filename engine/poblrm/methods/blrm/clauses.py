"""The BLRM's model, historical data and prior, in words and tables for a protocol.

A `Clause` is a paragraph, with an optional lead-in, or a formula. A `ClauseTable` is a table with
its caption. The design's form borrows a few of the phrases.

The BLRM is the Bayesian logistic regression model on real doses. A drug's prior is *derived* if it
was computed from past trials of that drug alone. In its `Derivation`, `median` is the prior median
of the sd of log alpha between trials, and that sd is known to `within` a factor. `start` is the
drug's earlier prior, and `weak_weight` is the share with which that is mixed back in. A `Term` is
one interaction, whose parameter eta has a normal prior.
"""

import math
from collections.abc import Iterator, Sequence

from poblrm.grid import Grid
from poblrm.methods.blrm.specification import BlrmSpecification
from poblrm.methods.blrm.values import Component, Derivation, HistoryRow, Interaction, Term
from poblrm.values import Clause, ClauseTable, listed, number

_Parts = Iterator[Clause | ClauseTable]


def model_clauses(design: BlrmSpecification, grid: Grid) -> _Parts:
    """Yield the model's formulas, then the historical data, then the prior."""
    references = listed(
        f"{number(drug.reference_dose)} {factor.unit}".strip() + f" for {factor.name}"
        for factor, drug in zip(grid.factors, design.drugs, strict=True)
    )
    yield Clause(
        f"The design uses the {design.long_name} of Neuenschwander and others (2008, 2015). The "
        f"number of patients with a DLT at each combination is binomial. The reference doses are "
        f"{references}. With x its dose over its reference dose, a drug given alone has odds of a "
        "DLT o, which are zero at a dose of zero:"
    )
    yield Clause("log o = log α + β log x", formula=True)
    yield from _combination_clauses(design.interaction)
    yield from _history_clauses(design, grid)
    yield from _prior_clauses(design, grid)


def with_unit(name: str, unit: str) -> str:
    """Return a heading such as "Drug A (mg)", or only the name if there is no unit."""
    return f"{name} ({unit})" if unit else name


def names_of(term: Term, grid: Grid) -> str:
    """Return the names of an interaction's drugs, as in "Drug A and Drug B"."""
    return listed(grid.factors[drug - 1].name for drug in term.drugs)


def interaction_words(term: Term, grid: Grid) -> str:
    """Return a sentence that gives an interaction's prior as a factor on the odds of a DLT."""
    margin = 1.96 * term.total_sd
    low = _odds_factor(term.mean - margin)
    median = _odds_factor(term.mean)
    high = _odds_factor(term.mean + margin)
    return (
        f"At their reference doses, {names_of(term, grid)} together have {median} times the odds "
        f"of a DLT that they would have without this interaction (95% range {low} to {high})."
    )


def _odds_factor(eta: float) -> str:
    """Return exp(eta) to two significant digits, written as 120 and not as 1.2e+02."""
    rounded = float(f"{math.exp(eta):.2g}")
    return f"{rounded:g}"


def _combination_clauses(interaction: Interaction) -> _Parts:
    """Yield the formula for a combination's odds."""
    independent = "Π (1 + o) − 1"
    if not interaction.active:
        yield Clause("The drugs act independently, so the odds at a combination are:")
        yield Clause(independent, formula=True)
        return
    covariate = "u" if interaction.form == "linear" else "2u / (1 + u)"
    yield Clause(
        f"Each interaction is {interaction.form}. It has a parameter η, and u is the "
        "product of x over its drugs. The odds at a combination are:"
    )
    yield Clause(f"({independent}) × exp(Σ η × {covariate})", formula=True)


def _history_clauses(design: BlrmSpecification, grid: Grid) -> _Parts:
    """Yield the historical rows that count as data, then those behind each derived prior."""
    if not design.historical_patients:
        yield Clause("None are used.", "Historical data.")
    if design.history:
        yield Clause(
            "These rows enter the likelihood beside the trial’s own data, each with its "
            "log-likelihood multiplied by its weight. They share the trial’s parameters, so no "
            "heterogeneity between trials is assumed for them.",
            "Historical data.",
        )
        yield _history_table("Historical data in the likelihood.", design.history, grid)
    for factor, drug in zip(grid.factors, design.drugs, strict=True):
        if drug.derived:
            yield from _derivation_clauses(factor.name, drug.derived, grid)


def _derivation_clauses(drug_name: str, derived: Derivation, grid: Grid) -> _Parts:
    """Yield how a drug's prior was derived, with the data and the prior that went into it."""
    weak = ""
    if derived.weak_weight:
        weak = f", and the mean’s prior was added with weight {number(derived.weak_weight)}"
    yield Clause(
        f"It is the meta-analytic predictive (MAP) prior from {derived.source}. Each trial’s "
        "(log α, log β) is bivariate normal about a common mean. Its standard deviations are "
        f"lognormal, with medians {number(derived.median)} and {number(derived.median / 2)} "
        f"and a log standard deviation of log({derived.within}) / 1.96, and its correlation is "
        f"uniform. A normal mixture was fitted to the prediction for a new trial{weak}. These rows "
        "do not enter the likelihood again.",
        f"The prior of {drug_name}.",
    )
    yield _history_table(f"The data behind the prior of {drug_name}.", derived.rows, grid)
    caption = f"The prior of the mean across the trials of {drug_name}."
    yield _mixture_table(caption, [(drug_name, derived.start)])


def _prior_clauses(design: BlrmSpecification, grid: Grid) -> _Parts:
    """Yield the drugs' priors, then each interaction's."""
    yield Clause(
        "Each drug’s (log α, log β) has a mixture of bivariate normal distributions. The drugs "
        "and the interactions are independent of one another.",
        "Prior.",
    )
    priors = [
        (factor.name, drug.prior) for factor, drug in zip(grid.factors, design.drugs, strict=True)
    ]
    yield _mixture_table("The drugs’ priors.", priors)
    for term in design.interaction.active:
        sd = number(term.sd)
        if term.between_trials:
            sd = (
                f"{term.total_sd:.4g}, which is {sd} and {number(term.between_trials)} for "
                "heterogeneity, added in squares"
            )
        yield Clause(
            f"Its η is normal, with mean {number(term.mean)} and standard deviation {sd}. "
            + interaction_words(term, grid),
            f"Interaction of {names_of(term, grid)}.",
        )


def _history_table(caption: str, history: Sequence[HistoryRow], grid: Grid) -> ClauseTable:
    """Return a table of historical rows."""
    drugs = [with_unit(factor.name, factor.unit) for factor in grid.factors]
    rows = []
    for row in history:
        values = [*row.doses, row.patients, row.dlts, row.weight]
        rows.append((row.trial or "Unnamed", *map(number, values)))
    return ClauseTable(caption, ("Trial", *drugs, "Patients", "DLTs", "Weight"), rows)


def _mixture_table(caption: str, priors: Sequence[tuple[str, Sequence[Component]]]) -> ClauseTable:
    """Return a table with a row for each component, given each drug's name and mixture."""
    headers = ("Weight", "Mean, log α", "Mean, log β", "SD, log α", "SD, log β", "Correlation")
    rows = []
    for drug_name, components in priors:
        for component in components:
            values = [component.weight, *component.mean, *component.sd, component.correlation]
            rows.append((drug_name, *map(number, values)))
    return ClauseTable(caption, ("Drug", *headers), rows)
