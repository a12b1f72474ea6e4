"""The BLRM's fields on the Design page."""

from collections.abc import Generator, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from poblrm.grid import Grid
from poblrm.methods.blrm.clauses import interaction_words, names_of
from poblrm.methods.blrm.starter import INTERACTION_SD
from poblrm.methods.blrm.values import MEDIANS, Borrowing, Term
from poblrm.methods.dose_view import Proposal, Tool
from poblrm.values import FormField, FormGroup, number, patients

if TYPE_CHECKING:
    from poblrm.methods.blrm.design import BlrmDesign

Rows = Iterator[list[FormField]]

ALPHA = "Log α is the log odds of a DLT when this drug is given alone at its reference dose."
BETA = "Log β is the log of the slope. At 0, doubling the dose doubles the odds of a DLT."
ETA = "At 0 the drugs act independently. Above 0 they are more toxic together."
_COMPONENT = (
    FormField(("weight",), "Weight", "The components’ weights add up to 1."),
    FormField(("mean", 0), "Mean, log α", ALPHA),
    FormField(("mean", 1), "Mean, log β", BETA),
    FormField(("sd", 0), "SD, log α", ALPHA),
    FormField(("sd", 1), "SD, log β", BETA),
    FormField(("correlation",), "Correlation", "Between log α and log β.", off=0),
)
_FORMS = (("saturating", "Saturating"), ("linear", "Linear"), ("none", "No interaction"))
_FORM_TIP = (
    "A linear interaction grows with the product of the doses, without limit. A saturating one "
    "levels off at twice its size at the reference doses."
)


def groups(design: "BlrmDesign", grid: Grid) -> Iterator[FormGroup]:
    yield FormGroup("Historical data", list(_history(design, grid)))
    for index, factor in enumerate(grid.factors):
        yield FormGroup(f"Prior for {factor.name}", list(_drug(design, grid, index)))
    yield FormGroup("Prior for the interaction", list(_interaction(design, grid)))


def _history(design: "BlrmDesign", grid: Grid) -> Rows:
    rows, tip = design.history, "Patients given these drugs in other trials, at any doses."
    words = "None."
    if rows:
        dlts = sum(row.dlts for row in rows)
        words = f"{patients(sum(row.patients for row in rows))}, {dlts} with a DLT, count as data."
    elif design.historical_patients:
        words = "All are in the derived priors."
    weight = "Above 0 and at most 1. At 0.5, two of these patients count as one in this trial."
    columns = [
        FormField(("trial",), "Trial", "Rows with the same name are one trial.", "text", off=""),
        *(
            FormField(
                ("doses", at),
                f.name + f" ({f.unit})" * bool(f.unit),
                "0 if it was not given.",
                off=0,
            )
            for at, f in enumerate(grid.factors)
        ),
        FormField(("patients",), "Patients", "Evaluable patients.", "whole"),
        FormField(("dlts",), "DLTs", "Patients with a DLT.", "whole"),
        FormField(("weight",), "Weight", weight, off=1),
    ]
    yield [FormField(("history",), words, kind="note")]
    yield [FormField(("history",), "Edit the historical data…", tip, "history", columns=columns)]


def _drug(design: "BlrmDesign", grid: Grid, index: int) -> Rows:
    drug, factor, place = design.drugs[index], grid.factors[index], ("drugs", index)
    tool = Tool(
        f"A meta-analytic predictive (MAP) prior is what the trials of {factor.name} alone "
        "predict for a new trial. Their rows then leave the historical data, so that they count "
        "once.",
        _borrowing(drug.derived or Borrowing()),
        partial(_derive, design, grid, index),
    )
    derive = FormField(place, "Derive from past trials…", tool.explanation, "tool", on=tool)
    if drug.derived:
        words = (
            f"A mixture of {len(drug.prior)}, derived from {drug.derived.source}. The reference "
            f"dose is {number(drug.reference_dose)} {factor.unit}"
        )
        tip = "Put the earlier prior back, and the rows among the historical data."
        yield [FormField(place, f"{words.strip()}.", kind="note")]
        yield [
            derive._replace(name="Derive again…"),
            FormField(place, "Use the rows as data", tip, "button", on=design.underived(index)),
        ]
        return
    reference = FormField(
        (*place, "reference_dose"),
        f"Reference dose {f'({factor.unit})' * bool(factor.unit)}".strip(),
        "The dose that the prior speaks of. It need not be a level.",
        caution='The priors of "{}" now speak of the new reference dose: check them.',
    )
    mixture = FormField(
        (*place, "prior"),
        "Mixture…",
        "Type or paste normal components.",
        "rows",
        columns=_COMPONENT,
    )
    if len(drug.prior) == 1:
        _, mean_a, mean_b, sd_a, sd_b, correlation = (
            each._replace(place=(*place, "prior", 0, *each.place)) for each in _COMPONENT
        )
        yield from ([reference, correlation], [mean_a, sd_a, mean_b, sd_b])
    else:
        yield [reference]
        yield [FormField(place, f"A mixture of {len(drug.prior)} components.", kind="note")]
    yield [mixture, derive] if any(row.alone(index) for row in design.history) else [mixture]


def _borrowing(now: Borrowing) -> list[FormField]:
    names = [(name, f"{name.capitalize()} (SD {median:g})") for name, median in MEDIANS.items()]
    weights = sorted({0.05, 0.1, 0.2, 0.3, 0.5, now.weak_weight or 0.1})
    fields = (
        FormField(
            ("heterogeneity",),
            "Heterogeneity",
            "How much trials differ: the median SD of log α between them. Log β has half of it.",
            options=names,
        ),
        FormField(
            ("within",),
            "That SD is known to within",
            "With 95% probability.",
            options=[(4, "A factor of 4"), (2, "A factor of 2")],
        ),
        FormField(
            ("weak_weight",),
            "Weak component",
            "Mixes in the drug’s earlier prior, so that the trial can overrule its history.",
            options=[(None, "None"), *((each, f"Weight {each:g}") for each in weights)],
        ),
    )
    return [each._replace(kind="choice", on=getattr(now, str(each.place[0]))) for each in fields]


def _derive(
    design: "BlrmDesign", grid: Grid, index: int, choices: Mapping[str, object]
) -> Generator[object, None, Proposal]:
    from poblrm.methods.blrm.map_prior import derive

    return derive(design, grid, index, Borrowing.parse(dict(choices)))


def _interaction(design: "BlrmDesign", grid: Grid) -> Rows:
    place, terms = ("interaction", "terms"), design.interaction.terms
    yield [FormField(("interaction", "form"), "Form", _FORM_TIP, "choice", _FORMS)]
    for index, term in enumerate(design.interaction.active):
        of = f", {names_of(term, grid)}" * (len(grid.factors) > 2)
        yield [
            FormField((*place, index, "mean"), f"Mean{of}", f"Of η{of}. {ETA}"),
            FormField((*place, index, "sd"), f"SD{of}", f"Of η{of}. {ETA}"),
        ]
        yield [FormField((*place, index), interaction_words(term, grid), kind="note")]
    if design.interaction.form != "none":
        every = range(1, len(grid.factors) + 1)
        pairs = tuple(term for term in terms if len(term.drugs) == 2)
        tip = "An interaction of all the drugs at once."
        if not terms or (len(every) == 3 and pairs == terms):
            more = (*terms, Term(drugs=tuple(every), mean=0, sd=INTERACTION_SD))
            yield [FormField(place, "Add a term for all the drugs", tip, "button", on=more)]
        elif len(every) == 3:
            yield [FormField(place, "Remove the term for all three", tip, "button", on=pairs)]
