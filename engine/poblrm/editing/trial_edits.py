"""Edits of the trial's start, target and control, which its designs and scenarios depend on.

The target is either an absolute toxicity or, in a trial with a control arm, an *excess* over the
control's toxicity. Each edit returns the new project with notes for the user on what else changed,
or raises `InputError` and changes nothing. The helpers append their sentences to `notes`.

A scenario's `correct` lists the arms that the user has set by hand as correct to select. None
leaves that to the toxicities, and an empty list means that stopping is correct.
"""

from poblrm.editing.design_upkeep import remade_if_untouched, without_unfit_designs
from poblrm.editing.edited import FILLED_IN, Edited, marked_filled_in, quoted
from poblrm.errors import InputError
from poblrm.grid import CONTROL
from poblrm.methods import Design
from poblrm.project import Project
from poblrm.trial import Scenario, Setup, Trial


def set_start(project: Project, combination: int) -> Edited:
    """Set the number of the combination that the first cohort is given."""
    changed = project.edit(trial=project.trial.edit(start=combination))
    if changed == project or combination in project.grid.lowest:
        return Edited(changed)
    note = f"The trial now starts at {project.grid.label(combination)}, above the lowest doses."
    return Edited(changed, (note,))


def set_target(project: Project, target: float) -> Edited:
    """Set the toxicity that the trial looks for."""
    return _with_trial(project, project.trial.edit(target=target))


def set_target_scale(project: Project, scale: str) -> Edited:
    """Set whether the target is "absolute", or an "excess" over the control."""
    return _with_trial(project, project.trial.edit(target_scale=scale))


def set_control(project: Project, cohort_size: int | None) -> Edited:
    """Add the control arm, change its share of each cohort or, with None, remove it.

    Removing it also makes the target absolute, and is refused if it has any patients.
    """
    if cohort_size is not None:
        return _with_trial(project, project.trial.edit(control={"cohort_size": cohort_size}))
    for number, cohort in enumerate(project.conduct.cohorts, 1):
        if cohort.combination == CONTROL or cohort.control_patients or cohort.control_pending:
            raise InputError(f"cohort {number} has patients on the control, so it must stay")
    return _with_trial(project, project.trial.edit(control=None, target_scale="absolute"))


def _with_trial(project: Project, trial: Trial) -> Edited:
    """Give the project a new plan, and bring its designs and scenarios into line with it."""
    project, design_notes = without_unfit_designs(project, project.grid, trial)
    notes = list(design_notes)
    if project.trial.excess and not trial.control:
        notes.append(f"Without a control, the target of {trial.target:g} is an absolute toxicity.")
    designs = []
    for design in project.designs:
        with_new_rules = _with_adapted_rules(design, project, trial, notes)
        designs.append(_with_adapted_prior(with_new_rules, project, trial, notes))
    scenarios = _adapted_scenarios(project, trial, notes)
    return Edited(project.edit(trial=trial, designs=designs, scenarios=scenarios), tuple(notes))


def _target_changed(old: Trial, new: Trial) -> bool:
    """Return whether the target has another value, or is on another scale."""
    return old.target != new.target or old.target_scale != new.target_scale


def _with_adapted_rules(design: Design, project: Project, trial: Trial, notes: list[str]) -> Design:
    """Return the design with its rules adapted to the new `trial`.

    Before the first cohort, a named set of rules (such as "Safe") follows the target, as a default
    prior does. Other rules are only adapted when the target's scale changes, each in its own way.
    """
    if not project.conduct.cohorts:
        for name, rules in design.rules.named_sets(project.trial).items():
            if rules == design.rules:
                return design.edit(rules=design.rules.named_sets(trial)[name])
    if trial.excess != project.trial.excess:
        for rule in design.rules.in_force(Setup(project.grid, trial)):
            # None if the scale does not affect the rule. Otherwise it is the rule's new settings
            # and a note, in which "{}" stands for the design's name.
            rescaled = rule.rescaled()
            if rescaled:
                settings, note = rescaled
                design = design.edit(rules=design.rules.edit(**{rule.key: settings}))
                notes.append(note.format(design.name))
    return design


def _with_adapted_prior(design: Design, project: Project, trial: Trial, notes: list[str]) -> Design:
    """Return the design with its prior adapted to the new `trial`.

    A default prior is made anew. One that the user has set is kept, as far as it can be.
    """
    target_changed = _target_changed(project.trial, trial)
    settings_name = design.settings_name  # Such as "prior".

    # This is None if the user has changed the default prior, or a cohort has been entered.
    remade = remade_if_untouched(design, project, project.grid, trial)
    if remade:
        if remade != design:
            if target_changed:
                purpose = "the new target"
            elif trial.control:
                purpose = "a trial with a control"
            else:
                purpose = "a trial without a control"
            notes.append(f'"{design.name}" has the default {settings_name} for {purpose}.')
        return remade

    if target_changed:
        pronoun = "them" if settings_name.endswith("s") else "it"
        notes.append(
            f'"{design.name}" keeps its {settings_name}: check {pronoun} against the new target.'
        )
    if bool(trial.control) != bool(project.trial.control):
        return design.for_trial(project.grid, trial, notes)
    return design


def _adapted_scenarios(project: Project, trial: Trial, notes: list[str]) -> tuple[Scenario, ...]:
    """Return the scenarios, each with a control's toxicity just if the new `trial` has one."""
    old = project.trial
    scenarios = project.scenarios
    if not scenarios:
        return scenarios
    if trial.control and not old.control:
        scenarios = marked_filled_in(map(_with_made_up_control, scenarios))
        notes.append(
            "Each scenario's control was given half its lowest toxicity, and the scenarios are "
            f'marked "{FILLED_IN}": check them, or generate a new set.'
        )
    elif old.control and not trial.control:
        lose_an_answer = [each.name for each in scenarios if CONTROL in (each.correct or ())]
        if lose_an_answer:
            notes.append(
                f"The control is no longer a hand-set correct answer in {quoted(lose_an_answer)}."
            )
        scenarios = tuple(map(_without_control, scenarios))
    if _target_changed(old, trial):
        notes.append(
            "The scenarios were made for the old target: check them, or generate a new set."
        )
    return scenarios


def _with_made_up_control(scenario: Scenario) -> Scenario:
    """Return the scenario with a control that is half as toxic as its safest combination."""
    # The rounding only keeps floating-point noise out of the file.
    return scenario.edit(control=round(min(scenario.toxicity) / 2, 12))


def _without_control(scenario: Scenario) -> Scenario:
    """Return the scenario without a control, which then cannot be a correct answer either."""
    correct = scenario.correct
    if correct:
        # An emptied list would come to mean that stopping is correct.
        correct = tuple(arm for arm in correct if arm != CONTROL) or None
    return scenario.edit(control=None, correct=correct)
