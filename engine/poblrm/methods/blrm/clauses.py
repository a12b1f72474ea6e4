"""The BLRM's model, historical data and prior, in words and tables for a protocol."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from poblrm.grid import Grid
from poblrm.methods.blrm.doses import levels_of
from poblrm.methods.blrm.values import Component, HistoryRow, Term
from poblrm.methods.design import Hypothetical
from poblrm.trial import Setup
from poblrm.values import Clause, ClauseTable, listed, number

if TYPE_CHECKING:
    from poblrm.methods.blrm.design import BlrmDesign

Parts = Iterator[Clause | ClauseTable]


def names_of(term: Term, grid: Grid) -> str:
    return listed(grid.factors[drug - 1].name for drug in term.drugs)


def interaction_words(term: Term, grid: Grid) -> str:
    low, middle, high = (_factor(term.mean + z * term.total_sd) for z in (-1.96, 0, 1.96))
    return (
        f"At their reference doses, {names_of(term, grid)} together have {middle} times the odds "
        f"of a DLT that they would have without this interaction (95% range {low} to {high})."
    )


def _factor(log: float) -> str:
    return f"{float(f'{math.exp(log):.2g}'):g}"


def model_parts(design: "BlrmDesign", grid: Grid) -> Parts:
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
    independent = "Π (1 + o) − 1"
    if not design.interaction.active:
        yield Clause("The drugs act independently, so the odds at a combination are:")
        yield Clause(independent, formula=True)
    else:
        size = "u" if design.interaction.form == "linear" else "2u / (1 + u)"
        yield Clause(
            f"Each interaction is {design.interaction.form}. It has a parameter η, and u is the "
            "product of x over its drugs. The odds at a combination are:"
        )
        yield Clause(f"({independent}) × exp(Σ η × {size})", formula=True)
    yield from _history(design, grid)
    yield from _prior(design, grid)


def _history(design: "BlrmDesign", grid: Grid) -> Parts:
    if not design.historical_patients:
        yield Clause("None are used.", "Historical data.")
    if design.history:
        yield Clause(
            "These rows enter the likelihood beside the trial’s own data, each with its "
            "log-likelihood multiplied by its weight. They share the trial’s parameters, so no "
            "heterogeneity between trials is assumed for them.",
            "Historical data.",
        )
        yield _rows("Historical data in the likelihood.", design.history, grid)
    for factor, drug in zip(grid.factors, design.drugs, strict=True):
        if not (derived := drug.derived):
            continue
        weak = derived.weak_weight
        yield Clause(
            f"It is the meta-analytic predictive (MAP) prior from {derived.source}. Each trial’s "
            "(log α, log β) is bivariate normal about a common mean. Its standard deviations are "
            f"lognormal, with medians {number(derived.median)} and {number(derived.median / 2)} "
            f"and a log standard deviation of log({derived.within}) / 1.96, and its correlation is "
            "uniform. A normal mixture was fitted to the prediction for a new trial"
            + (f", and the mean’s prior was added with weight {number(weak)}" if weak else "")
            + ". These rows do not enter the likelihood again.",
            f"The prior of {factor.name}.",
        )
        yield _rows(f"The data behind the prior of {factor.name}.", derived.rows, grid)
        caption = f"The prior of the mean across the trials of {factor.name}."
        yield _components(caption, [(factor.name, derived.start)])


def _prior(design: "BlrmDesign", grid: Grid) -> Parts:
    yield Clause(
        "Each drug’s (log α, log β) has a mixture of bivariate normal distributions. The drugs "
        "and the interactions are independent of one another.",
        "Prior.",
    )
    pairs = zip(grid.factors, design.drugs, strict=True)
    yield _components("The drugs’ priors.", [(factor.name, drug.prior) for factor, drug in pairs])
    for term in design.interaction.active:
        spread = number(term.sd)
        if term.between_trials:
            spread = (
                f"{term.total_sd:.4g}, which is {spread} and {number(term.between_trials)} for "
                "heterogeneity, added in squares"
            )
        yield Clause(
            f"Its η is normal, with mean {number(term.mean)} and standard deviation {spread}. "
            + interaction_words(term, grid),
            f"Interaction of {names_of(term, grid)}.",
        )


def _rows(caption: str, rows: Sequence[HistoryRow], grid: Grid) -> ClauseTable:
    drugs = (factor.name + f" ({factor.unit})" * bool(factor.unit) for factor in grid.factors)
    cells = [
        (row.trial or "Unnamed", *map(number, (*row.doses, row.patients, row.dlts, row.weight)))
        for row in rows
    ]
    return ClauseTable(caption, ("Trial", *drugs, "Patients", "DLTs", "Weight"), cells)


def _components(caption: str, priors: Sequence[tuple[str, Sequence[Component]]]) -> ClauseTable:
    headers = ("Weight", "Mean, log α", "Mean, log β", "SD, log α", "SD, log β", "Correlation")
    rows = [
        (name, *map(number, (each.weight, *each.mean, *each.sd, each.correlation)))
        for name, components in priors
        for each in components
    ]
    return ClauseTable(caption, ("Drug", *headers), rows)


def hypotheticals(design: "BlrmDesign", setup: Setup) -> Iterator[Hypothetical]:
    """Early DLTs, late decisions, and news from other trials that conflicts with this one."""
    size = setup.trial.cohort_size
    paths = [
        (0,),
        (1,),
        (2,),
        (size,),
        (0, 0),
        (0, 1),
        (0, 2),
        (1, 0),
        (1, 1),
        (0, 0, 0),
        (0, 0, 2),
    ]
    paths += [(0, 0, 0, 1, 0, 1), (0, 0, 0, 1, 2, 1), (0, 0, 0, 0, 0, 0)]
    for dlts in dict.fromkeys(paths):
        if max(dlts) <= size:
            yield Hypothetical(design, dlts)
    for index, (factor, doses) in enumerate(
        zip(setup.grid.factors, levels_of(setup.grid), strict=True)
    ):
        level = [at for at, dose in enumerate(doses) if dose][:2][-1]
        alone = [doses[level] * (at == index) for at in range(len(design.drugs))]
        row = HistoryRow(doses=tuple(alone), patients=6, dlts=4)
        words = f"Another trial reports 4/6 on {factor.name} {factor.label(level)} alone."
        yield Hypothetical(
            design.model_copy(update={"history": (*design.history, row)}), (0, 0), words
        )
