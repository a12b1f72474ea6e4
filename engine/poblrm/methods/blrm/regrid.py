"""Moves a BLRM design to a grid with a drug more or fewer. Other changes leave it as it is."""

from typing import TYPE_CHECKING, Any

from poblrm.errors import InputError
from poblrm.grid import Grid
from poblrm.methods.blrm.doses import levels_of
from poblrm.methods.blrm.starter import SDS, weak_interaction
from poblrm.methods.blrm.values import Component, Drug, HistoryRow

if TYPE_CHECKING:
    from poblrm.methods.blrm.design import BlrmDesign


_ADDED = Component(mean=(-3, 0), sd=SDS)


def regridded_values(
    design: "BlrmDesign", old: Grid, new: Grid, notes: list[str]
) -> dict[str, Any]:
    if len(old.factors) == len(new.factors):
        notes += [
            f'In "{design.name}", check the reference dose and any historical doses of '
            f"{factor.name}: they have not changed with its unit."
            for before, factor in zip(old.factors, new.factors, strict=True)
            if before.unit and before.unit != factor.unit
        ]
        return {}
    names = [factor.name for factor in old.factors]
    sources = [names.index(f.name) if f.name in names else None for f in new.factors]

    def moved(row: HistoryRow) -> HistoryRow:
        for at, dose in enumerate(row.doses):
            if dose and at not in sources:
                raise InputError(
                    f'"{design.name}" has historical data on {names[at]}: delete them first'
                )
        return row.edit(doses=[0 if at is None else row.doses[at] for at in sources])

    def carried(drug: Drug) -> Drug:
        derived = drug.derived
        return drug.edit(derived=derived and derived.edit(rows=list(map(moved, derived.rows))))

    drugs = [carried(drug) for drug in design.drugs]
    places = {at + 1: place for place, at in enumerate(sources, 1) if at is not None}
    terms = [
        term.edit(drugs=[places[drug] for drug in term.drugs])
        for term in design.interaction.terms
        if set(term.drugs) <= set(places)
    ]
    if None in sources:
        drugs.append(Drug(reference_dose=max(levels_of(new)[-1]), prior=(_ADDED,)))
        terms += [
            term for term in weak_interaction(len(sources)).terms if len(sources) in term.drugs
        ]
        notes.append(f'In "{design.name}", {new.factors[-1].name} has a weak prior: check it.')
    return {
        "drugs": [drugs[-1 if at is None else at] for at in sources],
        "interaction": design.interaction.edit(terms=terms),
        "history": list(map(moved, design.history)),
    }
