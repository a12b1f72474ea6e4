"""Edits of the trial's settings that other parts of the project depend on.

Each returns the new project with notes, or raises `InputError` and changes nothing.
"""

from poblrm.editing import edited
from poblrm.errors import InputError
from poblrm.grid import CONTROL
from poblrm.methods import Design
from poblrm.project import Project
from poblrm.trial import Scenario, Setup, Trial


def set_start(project: Project, combination: int) -> edited.Edited:
    changed = project.edit(trial=project.trial.edit(start=combination))
    if changed == project or combination in project.grid.lowest:
        return edited.Edited(changed)
    note = f"The trial now starts at {project.grid.label(combination)}, above the lowest doses."
    return edited.Edited(changed, (note,))


def set_target(project: Project, target: float) -> edited.Edited:
    return _retrial(project, project.trial.edit(target=target))


def set_target_scale(project: Project, scale: str) -> edited.Edited:
    """`scale` is "absolute" or "excess"."""
    return _retrial(project, project.trial.edit(target_scale=scale))


def set_control(project: Project, cohort_size: int | None) -> edited.Edited:
    """Add the control arm, change its share of each cohort or, with None, remove it."""
    if cohort_size is not None:
        return _retrial(project, project.trial.edit(control={"cohort_size": cohort_size}))
    for number, cohort in enumerate(project.conduct.cohorts, 1):
        if cohort.combination == CONTROL or cohort.control_patients:
            raise InputError(f"cohort {number} has patients on the control, so it must stay")
    return _retrial(project, project.trial.edit(control=None, target_scale="absolute"))


def _retrial(project: Project, trial: Trial) -> edited.Edited:
    old = project.trial
    project, notes = edited.runnable_designs(project, project.grid, trial)
    if old.excess and not trial.control:
        notes.append(f"Without a control, the target of {trial.target:g} is an absolute toxicity.")
    designs = [_refit(design, project, trial, notes) for design in project.designs]
    scenarios = project.scenarios
    if scenarios and trial.control and not old.control:
        scenarios = edited.marked_filled_in(
            each.edit(control=round(min(each.toxicity) / 2, 12)) for each in scenarios
        )
        notes.append(
            "Each scenario's control was given half its lowest toxicity, and the scenarios are "
            f'marked "{edited.FILLED_IN}": check them, or generate a new set.'
        )
    elif old.control and not trial.control:
        if cut := [each.name for each in scenarios if CONTROL in (each.correct or ())]:
            notes.append(
                f"The control is no longer a hand-set correct answer in {edited.quoted(cut)}."
            )
        scenarios = tuple(map(_without_control, scenarios))
    if scenarios and _aim_moved(old, trial):
        notes.append(
            "The scenarios were made for the old target: check them, or generate a new set."
        )
    return edited.Edited(
        project.edit(trial=trial, designs=designs, scenarios=scenarios), tuple(notes)
    )


def _aim_moved(old: Trial, new: Trial) -> bool:
    return (old.target, old.target_scale) != (new.target, new.target_scale)


def _refit(design: Design, project: Project, trial: Trial, notes: list[str]) -> Design:
    sets = design.rules.named_sets(project.trial)
    named = [name for name, rules in sets.items() if rules == design.rules]
    if named and not project.conduct.cohorts:
        # A named set follows the target, as a starting prior does.
        design = design.edit(rules=design.rules.named_sets(trial)[named[0]])
    elif trial.excess != project.trial.excess:
        for rule in design.rules.in_force(Setup(project.grid, trial)):
            if change := rule.rescaled():
                design = design.edit(rules=design.rules.edit(**{rule.key: change[0]}))
                notes.append(change[1].format(design.name))
    aim_moved = _aim_moved(project.trial, trial)
    if fresh := edited.restarted(design, project, project.grid, trial):
        if fresh != design:
            arms = "with" if trial.control else "without"
            what = "the new target" if aim_moved else f"a trial {arms} a control"
            notes.append(f'"{design.name}" has the default {design.settings_name} for {what}.')
        return fresh
    if aim_moved:
        kept = design.settings_name
        them = "them" if kept.endswith("s") else "it"
        notes.append(f'"{design.name}" keeps its {kept}: check {them} against the new target.')
    if bool(trial.control) == bool(project.trial.control):
        return design
    return design.for_trial(project.grid, trial, notes)


def _without_control(scenario: Scenario) -> Scenario:
    correct = scenario.correct
    if correct:
        # An emptied list would come to mean that stopping is correct.
        correct = tuple(arm for arm in correct if arm != CONTROL) or None
    return scenario.edit(control=None, correct=correct)
