"""Edits of a project's lists of designs, orderings and scenarios. Items are given by index.

Each returns the new project, or raises `InputError` and changes nothing. The grid and the trial
have their own edits, in `grid_edits` and `trial_edits`.
"""

from collections.abc import Iterable
from functools import reduce
from operator import getitem
from typing import Any, Literal

from poblrm.editing.edited import Edited, untouched, with_designs
from poblrm.editing.starter import new_design, with_rules_of
from poblrm.errors import InputError, Place, Problem
from poblrm.grid import Ordering, orders, standard_orderings
from poblrm.methods import Design
from poblrm.project import Project, design_on_offer
from poblrm.scenario_sets import sample_set
from poblrm.trial import Scenario
from poblrm.values import unique_name, uniquely_named, value_at

Kind = Literal["designs", "orderings", "scenarios"]


def add_design(project: Project, model: str) -> Project:
    design = new_design(model, project.grid, project.trial, taken=_names(project, "designs"))
    return project.edit(designs=(*project.designs, design))


def set_designs(project: Project, given: Iterable[object]) -> Project:
    """Each is a design's name, or keys to lay over the design of that name or a new one."""
    designs: list[Design] = []
    for index, each in enumerate(given):
        try:
            designs.append(_laid_over(project, each, [design.name for design in designs]))
        except InputError as error:
            place = ("designs", index)
            raise InputError([Problem(place + p.place, p.cause) for p in error.problems]) from None
    if not designs:
        raise InputError("a project needs at least one design")
    return with_designs(project, designs)


def _laid_over(project: Project, keys: object, taken: list[str]) -> Design:
    if isinstance(keys, str):
        return design_on_offer(project, keys)
    if not isinstance(keys, dict):
        raise InputError("must be a design's name, or a dictionary of its keys")
    old = next((each for each in project.designs if each.name == keys.get("name")), None)
    if not old or keys.get("model", old.model) != old.model:
        old = new_design(keys.get("model"), project.grid, project.trial, taken=taken)
    return old.parse(_merged(old.model_dump(mode="json"), keys))


def _merged(old: Any, new: Any) -> Any:
    """Key by key, so that setting one rule cannot turn the others off."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {key: _merged(old.get(key), each) for key, each in new.items()}


def add_ordering(project: Project) -> Project:
    """Add an ordering that the project lacks, a standard one if possible."""
    used = {ordering.order for ordering in project.orderings}
    new = next((each for each in standard_orderings(project.grid) if each.order not in used), None)
    if new is None:
        order = next((order for order in orders(project.grid) if order not in used), None)
        if order is None:
            raise InputError("the project already has every ordering that the grid allows")
        new = Ordering(name=f"Ordering {len(project.orderings) + 1}", order=order)
    name = unique_name(new.name, _names(project, "orderings"))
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
    name = unique_name(f"{items[index].name} copy", _names(project, kind))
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
    """Keep the design's rules, and what else the user set that the new method can use.

    A design that is named after its method takes the new method's name.
    """
    old = project.designs[index]
    if model == old.model:
        return Edited(project)
    if old.historical_patients:
        raise InputError(f'"{old.name}" would lose its historical data: add a design instead')
    fresh = new_design(model, project.grid, project.trial, taken=_names(project, "designs"))
    new = fresh if untouched(old, project) else fresh.inheriting(old)
    replaced = "skeleton and " * (new == fresh and bool(value_at(new, ("skeleton",))))
    replaced += new.settings_name
    # Rules that were only the old method's defaults give way to the new method's.
    own_rules = old.rules != old.starter_rules(project.trial)
    new = (with_rules_of(new, old.rules) if own_rules else new).edit(name=old.name)
    changed = project.edit(designs=[new if each is old else each for each in project.designs])
    if old.name == old.short_name:
        changed = rename_item(changed, "designs", index, fresh.name)
    note = f'"{changed.designs[index].name}" has the default {replaced} of the {new.short_name}.'
    return Edited(changed, (note,))


def adopt_safe_rules(project: Project, name: str) -> Project:
    """The design keeps its prior, and every rule that it has."""
    design = project.design(name)
    rules = design.rules.made_safe(project.trial)
    return change_item(project, "designs", project.designs.index(design), rules=rules)


def set_value(project: Project, index: int, place: Place, value: object) -> Project:
    """In a design. `place` leads to the value as in the project file, such as ("prior", "mu1")."""
    design: Any = project.designs[index].model_dump(mode="json")
    reduce(getitem, place[:-1], design)[place[-1]] = value
    return change_item(project, "designs", index, **{str(place[0]): design[place[0]]})


def _names(project: Project, kind: Kind) -> list[str]:
    return [item.name for item in getattr(project, kind)]
