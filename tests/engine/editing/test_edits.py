import pytest

from poblrm.editing import edits, trial_edits
from poblrm.editing.edited import FILLED_IN
from poblrm.editing.starter import new_project
from poblrm.errors import InputError
from poblrm.trial import Cohort
from support.grids import make_grid, make_project
from support.projects import cohorts, load, with_rules


def names(items):
    return [item.name for item in items]


def test_added_and_copied_items_get_free_names():
    project = edits.add_design(load("paper"), "pocrm")
    project = edits.copy_item(edits.copy_item(project, "designs", 0), "designs", 0)
    assert names(project.designs)[:3] == ["POBLRM", "POBLRM copy (2)", "POBLRM copy"]
    assert project.designs[-1].name == "POCRM (2)"
    project = edits.add_scenario(edits.add_scenarios(project, project.scenarios[:1]))
    assert names(project.scenarios)[-2:] == ["1 (2)", "Scenario 22"]


def test_the_longest_name_can_be_copied():
    project = edits.rename_item(load("paper"), "scenarios", 0, "x" * 200)
    assert edits.copy_item(project, "scenarios", 0).scenarios[1].name.endswith("x (2)")


def test_a_taken_name_is_refused():
    with pytest.raises(InputError, match="two designs are named"):
        edits.rename_item(load("paper"), "designs", 0, " pocrm ")


def test_orderings_are_added_until_there_are_none_left():
    project = make_project(make_grid((3, 2)))
    project = edits.delete_items(project, "orderings", range(1, len(project.orderings)))
    for _ in range(4):
        project = edits.add_ordering(project)
    assert len({ordering.order for ordering in project.orderings}) == 5
    with pytest.raises(InputError, match="every ordering"):
        edits.add_ordering(project)
    with pytest.raises(InputError, match="at least one ordering"):
        edits.delete_items(project, "orderings", range(5))


@pytest.mark.parametrize("running", [None, "POBLRM"])
def test_a_trial_under_way_keeps_its_design(running):
    planned = load("paper").edit(conduct={"design": running})
    assert edits.delete_items(planned, "designs", [0]).conduct.design is None
    project = planned.with_cohorts(cohorts((1, 3, 0)))
    with pytest.raises(InputError, match='under way with the design "POBLRM"'):
        edits.delete_items(project, "designs", [0])
    project = edits.rename_item(edits.move_item(project, "designs", 0, 2), "designs", 2, "Main")
    assert project.design(project.conduct.design) == planned.designs[0].edit(name="Main")


def test_changing_the_model_keeps_the_rules_and_the_skeleton():
    project = with_rules(load("paper-randomised"), stop_at_patients=12)
    old, new = project.design(), edits.change_model(project, 0, "pocrm").project.design()
    assert (new.name, new.model) == ("POCRM", "pocrm")
    assert (new.rules, new.skeleton, new.control_prior) == (old.rules, old.skeleton, 0.05)
    with pytest.raises(InputError, match="no control arm"):
        edits.change_model(project, 0, "blrm2")


def test_adding_a_control_flags_what_it_makes_up():
    project, notes = trial_edits.set_control(load("paper"), 1)
    assert names(project.designs) == ["POBLRM", "POBLRM-pseudo", "POCRM"]
    assert all(FILLED_IN in s.name and not s.inversion(project.grid) for s in project.scenarios)
    assert 'Deleted "2BLRM": the 2BLRM has no control arm.' in notes
    assert trial_edits.set_control(project, 2).notes == ()
    waiting = project.with_cohorts([Cohort(combination=1, patients=3, dlts=0, control_pending=1)])
    with pytest.raises(InputError, match="cohort 1 has patients on the control"):
        trial_edits.set_control(waiting, None)


def test_a_control_replaces_a_lone_2blrm():
    project = trial_edits.set_control(make_project(make_grid((2, 2)), "blrm2"), 1).project
    assert [design.model for design in project.designs] == ["poblrm"]


def test_removing_the_control():
    project = edits.change_item(load("paper-randomised"), "scenarios", 0, correct=[0])
    project = trial_edits.set_target_scale(project, "excess").project
    plain, notes = trial_edits.set_control(project, None)
    assert plain.scenarios == load("paper").scenarios
    assert not plain.trial.excess
    assert any("absolute" in note for note in notes)
    with pytest.raises(InputError, match="cohort 1 has patients on the control"):
        trial_edits.set_control(project.with_cohorts(cohorts((1, 3, 0, 1, 0))), None)


def test_the_excess_scale_gives_elimination_an_absolute_limit():
    project = with_rules(load("paper-randomised"), eliminate={"probability": 0.95})
    with pytest.raises(InputError, match='eliminate: needs a "limit"'):
        project.edit(trial=project.trial.edit(target_scale="excess"))
    project, notes = trial_edits.set_target_scale(project, "excess")
    assert project.design().rules.eliminate.limit == 0.35
    assert any("absolute limit 0.35" in note for note in notes)


def test_a_named_set_of_rules_follows_the_target():
    project = trial_edits.set_control(new_project(), 2).project
    project = trial_edits.set_target_scale(project, "excess").project
    project = trial_edits.set_target(project, 0.2).project
    assert project.design().rules.eliminate.limit == 0.25
    project = trial_edits.set_control(project, None).project
    assert project.design().rules == new_project().design().rules


def test_adopting_the_safe_rules_loosens_nothing():
    own = {"coherent": True, "eliminate": {"probability": 0.8}, "cleared": {"patients": 6}}
    project = with_rules(load("paper"), **own)
    shortfall = project.design().rules.shortfall(project.trial)
    assert "raising a drug straight after a toxic cohort" in shortfall
    rules = edits.adopt_safe_rules(project, "POBLRM").design().rules
    added = dict.fromkeys(("hold_after_toxicity", "one_step", "select_tried_only"), True)
    added |= {"patients_before_stop": 6}
    added |= dict.fromkeys(("step_down", "no_retreat", "select_below_half"), True)
    assert rules.model_dump(exclude_defaults=True) == own | added
    assert rules.shortfall(project.trial) == ""


def test_only_an_untouched_prior_follows_the_target():
    grid = make_grid((3, 3))
    fresh = make_project(grid)
    assert trial_edits.set_target(fresh, 0.2).project == make_project(grid, target=0.2)
    for project in (load("paper"), fresh.with_cohorts(cohorts((1, 3, 0)))):
        changed, notes = trial_edits.set_target(project, 0.2)
        assert changed.designs == project.designs
        assert any("keeps its prior" in note for note in notes)


def test_an_untouched_prior_follows_the_control_and_the_model():
    grid, control = make_grid((3, 3)), {"cohort_size": 1}
    plain, randomised = make_project(grid, "pocrm"), make_project(grid, "pocrm", control=control)
    assert plain.design().skeleton != randomised.design().skeleton
    assert trial_edits.set_control(plain, 1).project == randomised
    assert trial_edits.set_control(randomised, None).project == plain
    assert edits.change_model(make_project(grid), 0, "pocrm").project == plain


def test_the_start_must_be_in_the_grid():
    project, (note,) = trial_edits.set_start(load("paper"), 5)
    assert (project.trial.start, "above the lowest" in note) == (5, True)
    assert trial_edits.set_start(project, 1) == (load("paper"), ())
    with pytest.raises(InputError, match="no combination 10"):
        trial_edits.set_start(load("paper"), 10)
