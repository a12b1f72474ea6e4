"""Edits of a project's lists of designs, orderings and scenarios. Items are given by index.

Each returns the new project, or raises `InputError` and changes nothing. The grid and the trial
have their own edits, in `grid_edits` and `trial_edits`.
"""

from collections.abc import Iterable
from typing import Any, Literal

from poblrm.editing.edited import Edited, untouched, with_designs
from poblrm.editing.starter import MODEL_NAMES, logit, new_design
from poblrm.errors import InputError
from poblrm.grid.down_sets import orders
from poblrm.grid.ordering import Ordering
from poblrm.grid.ordering_sets import standard_orderings
from poblrm.methods.design import Blrm2Design, PoblrmDesign
from poblrm.project.project import Project
from poblrm.scenario_sets.on_target import sample_set
from poblrm.trial.scenario import Scenario
from poblrm.values.names import unique_name, uniquely_named

Kind = Literal["designs", "orderings", "scenarios"]


def add_design(project: Project, model: str) -> Project:
    name = _free_name(project, "designs", MODEL_NAMES.get(model, model))
    design = new_design(model, project.grid, project.trial, name)
    return project.edit(designs=(*project.designs, design))


def add_ordering(project: Project) -> Project:
    """Add an ordering that the project lacks, a standard one if possible."""
    used = {ordering.order for ordering in project.orderings}
    new = next((each for each in standard_orderings(project.grid) if each.order not in used), None)
    if new is None:
        order = next((order for order in orders(project.grid) if order not in used), None)
        if order is None:
            raise InputError("the project already has every ordering that the grid allows")
        new = Ordering(name=f"Ordering {len(project.orderings) + 1}", order=order)
    name = _free_name(project, "orderings", new.name)
    return project.edit(orderings=(*project.orderings, new.edit(name=name)))


def add_scenario(project: Project) -> Project:
    """Add a monotone scenario for the user to type over."""
    template = sample_set(project, 2, seed=len(project.scenarios))[-1]
    return add_scenarios(project, [template.edit(name=f"Scenario {len(project.scenarios) + 1}")])


def add_scenarios(project: Project, scenarios: Iterable[Scenario]) -> Project:
    """Append generated, pasted or imported scenarios, numbering any name that is taken."""
    every = uniquely_named((each.name, each) for each in (*project.scenarios, *scenarios))
    return project.edit(scenarios=every)


def copy_item(project: Project, kind: Kind, index: int) -> Project:
    """The copy comes straight after its original."""
    items = list(getattr(project, kind))
    name = _free_name(project, kind, f"{items[index].name} copy")
    items.insert(index + 1, items[index].edit(name=name))
    return project.edit(**{kind: items})


def change_item(project: Project, kind: Kind, index: int, **changes: Any) -> Project:
    """Set fields of one item. A renamed design stays the one that the trial runs under."""
    items, conduct = list(getattr(project, kind)), project.conduct
    old = items[index]
    items[index] = old.edit(**changes)
    if kind == "designs" and conduct.design == old.name:
        conduct = conduct.edit(design=items[index].name)
    return project.edit(conduct=conduct, **{kind: items})


def rename_item(project: Project, kind: Kind, index: int, name: str) -> Project:
    """A name that is taken is refused."""
    return change_item(project, kind, index, name=name.strip())


def delete_items(project: Project, kind: Kind, indices: Iterable[int]) -> Project:
    """Refused for the last design or ordering, and for the design of a trial under way."""
    gone = set(indices)
    items = [item for index, item in enumerate(getattr(project, kind)) if index not in gone]
    if not items and kind != "scenarios":
        raise InputError(f"a project needs at least one {kind.removesuffix('s')}")
    return with_designs(project, items) if kind == "designs" else project.edit(**{kind: items})


def move_item(project: Project, kind: Kind, index: int, to: int) -> Project:
    """The first design is the default, but a trial under way keeps the one it runs under."""
    items = list(getattr(project, kind))
    items.insert(to, items.pop(index))
    return with_designs(project, items) if kind == "designs" else project.edit(**{kind: items})


def change_model(project: Project, index: int, model: str) -> Edited:
    """Keep the design's rules, and between the POBLRM and the POCRM a skeleton that was set.

    A design that is named after its model takes the new model's name.
    """
    old = project.designs[index]
    if model == old.model:
        return Edited(project)
    new = new_design(model, project.grid, project.trial, old.name).edit(rules=old.rules)
    replaced = "skeleton and prior"
    if not (
        isinstance(old, Blrm2Design) or isinstance(new, Blrm2Design) or untouched(old, project)
    ):
        new = new.edit(skeleton=old.skeleton, control_prior=old.control_prior)
        replaced = "prior"
    changed = project.edit(designs=[new if each is old else each for each in project.designs])
    if old.name == MODEL_NAMES[old.model]:
        name = _free_name(project, "designs", MODEL_NAMES[model])
        changed = rename_item(changed, "designs", index, name)
    note = (
        f'"{changed.designs[index].name}" has the default {replaced} of the {MODEL_NAMES[model]}.'
    )
    return Edited(changed, (note,))


def centre_on_control(project: Project, index: int) -> Project:
    """Set mu1 = logit(control_prior), which makes the control's standardised dose zero."""
    design = project.designs[index]
    if not isinstance(design, PoblrmDesign) or design.control_prior is None:
        raise InputError("only a POBLRM design with a control arm can be centred on the control")
    prior = design.prior.edit(mu1=round(logit(design.control_prior), 6))
    return change_item(project, "designs", index, prior=prior)


def _free_name(project: Project, kind: Kind, wanted: str) -> str:
    return unique_name(wanted, (item.name for item in getattr(project, kind)))
