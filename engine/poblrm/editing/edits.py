"""Edits of a project's three lists: its designs, its orderings and its scenarios.

A list is named by its `Kind`, and an item by its zero-based index. A design's method is named by
`model`, its key in the project file. Each edit returns the new project, or raises `InputError` and
changes nothing. The grid and the trial have their own edits, in `grid_edits` and `trial_edits`.
"""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

from poblrm.editing.design_upkeep import is_untouched, with_designs
from poblrm.editing.edited import Edited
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
    """Add a design of this method, with its default prior and rules."""
    design = new_design(model, project.grid, project.trial, taken=_names(project, "designs"))
    return project.edit(designs=(*project.designs, design))


def set_designs(project: Project, given: Iterable[object]) -> Project:
    """Replace the list of designs, as a script asks.

    Each item is the name of a design to keep, or a dictionary with keys as in the project file.
    The keys that it lacks come from the project's design of that name, or else from a new design.
    """
    designs: list[Design] = []
    for index, request in enumerate(given):
        taken = [design.name for design in designs]
        try:
            designs.append(_requested_design(project, request, taken))
        except InputError as error:
            problems = [
                Problem(("designs", index, *problem.place), problem.cause)
                for problem in error.problems
            ]
            raise InputError(problems) from None
    if not designs:
        raise InputError("a project needs at least one design")
    return with_designs(project, designs)


def _requested_design(project: Project, request: object, taken: list[str]) -> Design:
    """Return the design for one item of `set_designs`. A new one avoids the `taken` names."""
    if isinstance(request, str):
        return design_on_offer(project, request)
    if not isinstance(request, dict):
        raise InputError("must be a design's name, or a dictionary of its keys")
    base = next((design for design in project.designs if design.name == request.get("name")), None)
    if not base or request.get("model", base.model) != base.model:
        base = new_design(request.get("model"), project.grid, project.trial, taken=taken)
    return base.parse(_merged(base.model_dump(mode="json"), request))


def _merged(old: Any, new: Any) -> Any:
    """Return `new` laid over `old`, key by key in nested dictionaries too.

    That way, setting one rule cannot turn the others off.
    """
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {key: _merged(old.get(key), each) for key, each in new.items()}


def add_ordering(project: Project) -> Project:
    """Add an ordering that the project lacks, a standard one if possible."""
    ordering = _unused_ordering(project)
    name = unique_name(ordering.name, _names(project, "orderings"))
    return project.edit(orderings=(*project.orderings, ordering.edit(name=name)))


def _unused_ordering(project: Project) -> Ordering:
    """Return the first standard ordering that the project lacks, or else the first of any kind."""
    used = {ordering.order for ordering in project.orderings}
    for ordering in standard_orderings(project.grid):
        if ordering.order not in used:
            return ordering
    for order in orders(project.grid):
        if order not in used:
            return Ordering(name=f"Ordering {len(project.orderings) + 1}", order=order)
    raise InputError("the project already has every ordering that the grid allows")


def add_scenario(project: Project) -> Project:
    """Add a monotone scenario for the user to type over."""
    # A generated set lists the scenario "All too toxic" first. So two are drawn and the last is
    # taken, which has a combination on target. It is monotone: toxicity never falls as a dose
    # rises.
    template = sample_set(project, 2, seed=len(project.scenarios))[-1]
    return add_scenarios(project, [template.edit(name=f"Scenario {len(project.scenarios) + 1}")])


def add_scenarios(project: Project, scenarios: Iterable[Scenario]) -> Project:
    """Append generated, pasted or imported scenarios, numbering any name that is taken."""
    every = uniquely_named((each.name, each) for each in (*project.scenarios, *scenarios))
    return project.edit(scenarios=every)


def copy_item(project: Project, kind: Kind, index: int) -> Project:
    """Add a copy of an item, straight after it."""
    items = list(getattr(project, kind))
    name = unique_name(f"{items[index].name} copy", _names(project, kind))
    items.insert(index + 1, items[index].edit(name=name))
    return project.edit(**{kind: items})


def change_item(project: Project, kind: Kind, index: int, **changes: Any) -> Project:
    """Set fields of one item. A renamed design stays the one that the trial runs under."""
    items = list(getattr(project, kind))
    old = items[index]
    items[index] = old.edit(**changes)
    conduct = project.conduct
    if kind == "designs" and conduct.design == old.name:
        conduct = conduct.edit(design=items[index].name)
    return project.edit(conduct=conduct, **{kind: items})


def rename_item(project: Project, kind: Kind, index: int, name: str) -> Project:
    """Rename an item. A name that is taken is refused."""
    return change_item(project, kind, index, name=name.strip())


def delete_items(project: Project, kind: Kind, indices: Iterable[int]) -> Project:
    """Delete items, but never the last design or ordering, or the design of a trial under way."""
    gone = set(indices)
    items = [item for index, item in enumerate(getattr(project, kind)) if index not in gone]
    if not items and kind != "scenarios":
        raise InputError(f"a project needs at least one {kind.removesuffix('s')}")
    return _with_items(project, kind, items)


def move_item(project: Project, kind: Kind, index: int, to: int) -> Project:
    """Move an item to the index `to`.

    The first design is the default, but a trial under way keeps the one that it runs under.
    """
    items = list(getattr(project, kind))
    items.insert(to, items.pop(index))
    return _with_items(project, kind, items)


def change_model(project: Project, index: int, model: str) -> Edited:
    """Change a design's method, and keep whatever the user set that the new method can use.

    A design that is named after its method takes the new method's name.
    """
    old = project.designs[index]
    if model == old.model:
        return Edited(project)
    if old.historical_patients:
        raise InputError(f'"{old.name}" would lose its historical data: add a design instead')
    default = new_design(model, project.grid, project.trial, taken=_names(project, "designs"))
    # A design is untouched if it has its default prior and the trial has no patients. Any other
    # passes on those of its values that mean the same in the new method.
    new = default if is_untouched(old, project) else default.inheriting(old)

    defaulted = new.settings_name  # Such as "prior".
    # For the note: if nothing was passed on, any skeleton (the prior toxicities) is the default
    # too.
    if new == default and value_at(new, ("skeleton",)):
        defaulted = f"skeleton and {defaulted}"

    # Rules that were only the old method's defaults give way to the new method's.
    if old.rules != old.starter_rules(project.trial):
        new = with_rules_of(new, old)
    designs = list(project.designs)
    designs[index] = new.edit(name=old.name)
    changed = project.edit(designs=designs)
    if old.name == old.short_name:
        changed = rename_item(changed, "designs", index, default.name)
    note = f'"{changed.designs[index].name}" has the default {defaulted} of the {new.short_name}.'
    return Edited(changed, (note, *_notes_on_own_rules(old, new)))


def _notes_on_own_rules(old: Design, new: Design) -> Iterator[str]:
    """Yield a note for each rule that came or went with a change of method."""
    # `comes_with` has the keys of the rules that are part of a method.
    for key in (*old.comes_with, *new.comes_with):
        is_on = bool(getattr(new.rules, key))
        if is_on != bool(getattr(old.rules, key)):
            title = new.rules.kinds()[key].title
            yield f'The rule "{title}" is now {"on" if is_on else "off"}.'


def adopt_safe_rules(project: Project, name: str) -> Project:
    """Turn on the safe rules that the named design lacks. It keeps its prior and other rules.

    The safe rules are those that the program recommends, such as not to escalate straight after a
    toxic cohort. No rule is turned off or loosened.
    """
    design = project.design(name)
    rules = design.rules.made_safe(project.trial)
    return change_item(project, "designs", project.designs.index(design), rules=rules)


def set_value(project: Project, index: int, place: Place, value: object) -> Project:
    """Set one value in a design. `place` leads to it as in the file, such as ("prior", "mu1")."""
    design: Any = project.designs[index].model_dump(mode="json")
    holder = design
    for key in place[:-1]:
        holder = holder[key]
    holder[place[-1]] = value
    field = str(place[0])
    return change_item(project, "designs", index, **{field: design[field]})


def _with_items(project: Project, kind: Kind, items: list[Any]) -> Project:
    """Return the project with a new list of this kind. A trial under way keeps its design."""
    if kind == "designs":
        return with_designs(project, items)
    return project.edit(**{kind: items})


def _names(project: Project, kind: Kind) -> list[str]:
    return [item.name for item in getattr(project, kind)]
