"""The fields in which the user edits a BLRM design: its historical data and its priors.

This only describes them, and the window draws them. A group has rows, and a row has fields side by
side. A field's *place* is the path to the value that it sets, as in the project file.

The BLRM is the Bayesian logistic regression model on real doses. A drug's prior is either typed, or
*derived* from past trials of that drug alone. A `FormField` takes its place, label, tip and kind,
in that order. Its `on` is the value that a button sets, or that a tool's choice starts at. A
column's `off` is the value of a cell that is left blank.
"""

from collections.abc import Generator, Iterator, Mapping
from functools import partial

from poblrm.grid import Grid
from poblrm.methods.blrm.clauses import interaction_words, names_of, with_unit
from poblrm.methods.blrm.specification import BlrmSpecification
from poblrm.methods.blrm.starter import INTERACTION_SD
from poblrm.methods.blrm.values import HETEROGENEITY_MEDIANS, Borrowing, Term
from poblrm.methods.dose_view import Proposal, Tool
from poblrm.values import FormField, FormGroup, number, patients

_Rows = Iterator[list[FormField]]

_ALPHA_TIP = "Log α is the log odds of a DLT when this drug is given alone at its reference dose."
_BETA_TIP = "Log β is the log of the slope. At 0, doubling the dose doubles the odds of a DLT."
_ETA_TIP = "At 0 the drugs act independently. Above 0 they are more toxic together."
_COMPONENT_COLUMNS = (
    FormField(("weight",), "Weight", "The components’ weights add up to 1."),
    FormField(("mean", 0), "Mean, log α", _ALPHA_TIP),
    FormField(("mean", 1), "Mean, log β", _BETA_TIP),
    FormField(("sd", 0), "SD, log α", _ALPHA_TIP),
    FormField(("sd", 1), "SD, log β", _BETA_TIP),
    FormField(("correlation",), "Correlation", "Between log α and log β.", off=0),
)
"""The values of one normal component of a drug's prior. Their places are within the component."""
_INTERACTION_FORMS = (
    ("saturating", "Saturating"),
    ("linear", "Linear"),
    ("none", "No interaction"),
)
_FORM_TIP = (
    "A linear interaction grows with the product of the doses, without limit. A saturating one "
    "levels off at twice its size at the reference doses."
)


def form_groups(design: BlrmSpecification, grid: Grid) -> Iterator[FormGroup]:
    """Yield a group for the historical data, one for each drug, and one for the interaction."""
    yield FormGroup("Historical data", list(_history_rows(design, grid)))
    for index, factor in enumerate(grid.factors):
        if design.drugs[index].derived:
            rows = _derived_prior_rows(design, grid, index)
        else:
            rows = _typed_prior_rows(design, grid, index)
        yield FormGroup(f"Prior for {factor.name}", list(rows))
    yield FormGroup("Prior for the interaction", list(_interaction_rows(design, grid)))


def _history_rows(design: BlrmSpecification, grid: Grid) -> _Rows:
    """Yield a summary of the historical data, and the button that opens their sheet."""
    if design.history:
        treated = sum(row.patients for row in design.history)
        dlts = sum(row.dlts for row in design.history)
        summary = f"{patients(treated)}, {dlts} with a DLT, count as data."
    elif design.historical_patients:
        summary = "All are in the derived priors."
    else:
        summary = "None."
    yield [FormField(("history",), summary, kind="note")]

    dose_columns = [
        FormField(
            ("doses", index), with_unit(factor.name, factor.unit), "0 if it was not given.", off=0
        )
        for index, factor in enumerate(grid.factors)
    ]
    weight_tip = "Above 0 and at most 1. At 0.5, two of these patients count as one in this trial."
    columns = [
        FormField(("trial",), "Trial", "Rows with the same name are one trial.", "text", off=""),
        *dose_columns,
        FormField(("patients",), "Patients", "Evaluable patients.", "whole"),
        FormField(("dlts",), "DLTs", "Patients with a DLT.", "whole"),
        FormField(("weight",), "Weight", weight_tip, off=1),
    ]
    tip = "Patients given these drugs in other trials, at any doses."
    yield [FormField(("history",), "Edit the historical data…", tip, "history", columns=columns)]


def _typed_prior_rows(design: BlrmSpecification, grid: Grid, index: int) -> _Rows:
    """Yield the fields of a drug whose prior the user types."""
    drug = design.drugs[index]
    place = ("drugs", index)
    reference = FormField(
        (*place, "reference_dose"),
        with_unit("Reference dose", grid.factors[index].unit),
        "The dose that the prior speaks of. It need not be a level.",
        caution='The priors of "{}" now speak of the new reference dose: check them.',
    )
    if len(drug.prior) == 1:
        _weight, mean_alpha, mean_beta, sd_alpha, sd_beta, correlation = (
            column._replace(place=(*place, "prior", 0, *column.place))
            for column in _COMPONENT_COLUMNS
        )
        yield [reference, correlation]
        yield [mean_alpha, sd_alpha, mean_beta, sd_beta]
    else:
        yield [reference]
        yield [FormField(place, f"A mixture of {len(drug.prior)} components.", kind="note")]

    tip = "Type or paste normal components."
    buttons = [FormField((*place, "prior"), "Mixture…", tip, "rows", columns=_COMPONENT_COLUMNS)]
    if any(row.alone(index) for row in design.history):
        buttons.append(_derive_button("Derive from past trials…", design, grid, index))
    yield buttons


def _derived_prior_rows(design: BlrmSpecification, grid: Grid, index: int) -> _Rows:
    """Yield a note on a drug's derived prior, and the buttons that redo it and undo it."""
    drug = design.drugs[index]
    assert drug.derived is not None
    place = ("drugs", index)
    reference = f"{number(drug.reference_dose)} {grid.factors[index].unit}".strip()
    note = (
        f"A mixture of {len(drug.prior)}, derived from {drug.derived.source}. The reference "
        f"dose is {reference}."
    )
    yield [FormField(place, note, kind="note")]
    tip = "Put the earlier prior back, and the rows among the historical data."
    yield [
        _derive_button("Derive again…", design, grid, index),
        FormField(place, "Use the rows as data", tip, "button", on=design.underived(index)),
    ]


def _derive_button(name: str, design: BlrmSpecification, grid: Grid, index: int) -> FormField:
    """Return the button that opens the tool for deriving a drug's prior from its past trials."""
    explanation = (
        f"A meta-analytic predictive (MAP) prior is what the trials of {grid.factors[index].name} "
        "alone predict for a new trial. Their rows then leave the historical data, so that they "
        "count once."
    )
    choices = _borrowing_choices(design.drugs[index].derived or Borrowing())
    tool = Tool(explanation, choices, partial(_derive, design, grid, index))
    return FormField(("drugs", index), name, explanation, "tool", on=tool)


def _borrowing_choices(current: Borrowing) -> list[FormField]:
    """Return the tool's choices, each starting at its current value."""
    heterogeneities = [
        (name, f"{name.capitalize()} (SD {median:g})")
        for name, median in HETEROGENEITY_MEDIANS.items()
    ]
    weights = {0.05, 0.1, 0.2, 0.3, 0.5}
    if current.weak_weight:
        weights.add(current.weak_weight)
    return [
        FormField(
            ("heterogeneity",),
            "Heterogeneity",
            "How much trials differ: the median SD of log α between them. Log β has half of it.",
            "choice",
            options=heterogeneities,
            on=current.heterogeneity,
        ),
        FormField(
            ("within",),
            "That SD is known to within",
            "With 95% probability.",
            "choice",
            options=[(4, "A factor of 4"), (2, "A factor of 2")],
            on=current.within,
        ),
        FormField(
            ("weak_weight",),
            "Weak component",
            "Mixes in the drug’s earlier prior, so that the trial can overrule its history.",
            "choice",
            options=[(None, "None"), *((each, f"Weight {each:g}") for each in sorted(weights))],
            on=current.weak_weight,
        ),
    ]


def _derive(
    design: BlrmSpecification, grid: Grid, index: int, choices: Mapping[str, object]
) -> Generator[object, None, Proposal]:
    """Start the derivation with the user's choices. Its module is loaded late: it needs Numba."""
    from poblrm.methods.blrm.map_prior import derive

    return derive(design, grid, index, Borrowing.parse(dict(choices)))


def _interaction_rows(design: BlrmSpecification, grid: Grid) -> _Rows:
    """Yield the interaction's form, each term's prior, and any button to add or remove a term."""
    yield [FormField(("interaction", "form"), "Form", _FORM_TIP, "choice", _INTERACTION_FORMS)]
    if design.interaction.form == "none":
        return

    place = ("interaction", "terms")
    terms = design.interaction.terms
    three_drugs = len(grid.factors) > 2
    for index, term in enumerate(terms):
        which = f", {names_of(term, grid)}" if three_drugs else ""
        tip = f"Of η{which}. {_ETA_TIP}"
        yield [
            FormField((*place, index, "mean"), f"Mean{which}", tip),
            FormField((*place, index, "sd"), f"SD{which}", tip),
        ]
        yield [FormField((*place, index), interaction_words(term, grid), kind="note")]

    pairs = tuple(term for term in terms if len(term.drugs) == 2)
    tip = "An interaction of all the drugs at once."
    if not terms or (three_drugs and pairs == terms):
        every_drug = tuple(range(1, len(grid.factors) + 1))
        extended = (*terms, Term(drugs=every_drug, mean=0, sd=INTERACTION_SD))
        yield [FormField(place, "Add a term for all the drugs", tip, "button", on=extended)]
    elif three_drugs:
        yield [FormField(place, "Remove the term for all three", tip, "button", on=pairs)]
