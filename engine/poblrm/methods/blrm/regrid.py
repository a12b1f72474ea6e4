"""Carries a BLRM design over to an edited grid.

The design is in real doses, so a change of levels leaves it as it is. Only a drug more or fewer
changes it: the priors, the interactions and the historical rows must then follow their drugs.

The BLRM is the Bayesian logistic regression model. A *historical row* is the patients at one set of
doses in an earlier trial. A drug whose prior was *derived* from such rows keeps them itself. A
`Term` is an interaction between some of the drugs.
"""

from typing import Any

from poblrm.errors import InputError
from poblrm.grid import Grid
from poblrm.methods.blrm.doses import levels_of
from poblrm.methods.blrm.specification import BlrmSpecification
from poblrm.methods.blrm.starter import WEAK_SDS, weak_interaction
from poblrm.methods.blrm.values import Component, Drug, HistoryRow, Term

_ADDED_DRUGS_PRIOR = Component(mean=(-3, 0), sd=WEAK_SDS)
"""Its median toxicity at the reference dose is about 0.05."""

_Sources = list[int | None]
"""For each drug of the new grid: its index in the old one, or None if it has been added."""


def regridded_values(
    design: BlrmSpecification, old: Grid, new: Grid, notes: list[str]
) -> dict[str, Any]:
    """Return the design's fields that must change, and add to `notes` what the user should check.

    Drugs are matched by name. One that has been added is the new grid's last.

    Raises
    ------
    InputError
        If a drug that has been removed has historical data.
    """
    if len(old.factors) == len(new.factors):
        for before, after in zip(old.factors, new.factors, strict=True):
            if before.unit and before.unit != after.unit:
                notes.append(
                    f'In "{design.name}", check the reference dose and any historical doses of '
                    f"{after.name}: they have not changed with its unit."
                )
        return {}

    old_names = [factor.name for factor in old.factors]
    sources: _Sources = [
        old_names.index(factor.name) if factor.name in old_names else None for factor in new.factors
    ]

    def moved(rows: tuple[HistoryRow, ...]) -> list[HistoryRow]:
        return [_moved_row(row, sources, design.name, old_names) for row in rows]

    # A removed drug's derived rows are moved too, so that they are refused and not silently lost.
    old_drugs = []
    for drug in design.drugs:
        if drug.derived:
            drug = drug.edit(derived=drug.derived.edit(rows=moved(drug.derived.rows)))
        old_drugs.append(drug)

    drugs = [_added_drug(new) if source is None else old_drugs[source] for source in sources]
    terms = _kept_terms(design.interaction.terms, sources)
    if None in sources:
        last_drug = len(sources)
        terms += [term for term in weak_interaction(len(sources)).terms if last_drug in term.drugs]
        notes.append(f'In "{design.name}", {new.factors[-1].name} has a weak prior: check it.')
    return {
        "drugs": drugs,
        "interaction": design.interaction.edit(terms=terms),
        "history": moved(design.history),
    }


def _moved_row(
    row: HistoryRow, sources: _Sources, design_name: str, old_names: list[str]
) -> HistoryRow:
    """Return a historical row with its doses in the new grid's order, and 0 for an added drug."""
    for index, dose in enumerate(row.doses):
        if dose > 0 and index not in sources:
            raise InputError(
                f'"{design_name}" has historical data on {old_names[index]}: delete them first'
            )
    return row.edit(doses=[0 if source is None else row.doses[source] for source in sources])


def _added_drug(grid: Grid) -> Drug:
    """Return a weak prior for the grid's last drug, with its highest dose as the reference."""
    return Drug(reference_dose=max(levels_of(grid)[-1]), prior=(_ADDED_DRUGS_PRIOR,))


def _kept_terms(terms: tuple[Term, ...], sources: _Sources) -> list[Term]:
    """Return the interactions whose drugs all remain, with the drugs' new numbers from 1."""
    new_number = {
        source + 1: index + 1 for index, source in enumerate(sources) if source is not None
    }
    return [
        term.edit(drugs=[new_number[drug] for drug in term.drugs])
        for term in terms
        if all(drug in new_number for drug in term.drugs)
    ]
