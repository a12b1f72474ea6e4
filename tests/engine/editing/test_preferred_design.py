"""The window's new project, and what becomes of its two designs as it is edited."""

import pytest

from poblrm import editing
from poblrm.editing import new_project, with_preferred_design
from support.projects import cohorts

BOTH = ["All-orderings POBLRM", "POBLRM"]
NOW_THE_PAPERS = 'The default design is now "POBLRM".'


def started(shape=(3, 3)):
    return with_preferred_design(new_project(shape))


def names(project):
    return [design.name for design in project.designs]


@pytest.mark.parametrize(
    ("shape", "designs"),
    [((3, 3), BOTH), ((5, 5), BOTH), ((2, 2, 2), BOTH), ((6, 5), BOTH[1:]), ((10, 10), BOTH[1:])],
)
def test_it_starts_with_all_orderings_only_where_that_is_quick(shape, designs):
    assert names(started(shape)) == designs
    assert names(new_project(shape)) == ["POBLRM"]


def test_a_control_leaves_the_papers_design_alone():
    randomised = editing.set_control(new_project(), 1).project
    project, notes = editing.set_control(started(), 1)
    assert project == randomised == with_preferred_design(randomised)
    assert notes[:2] == (
        'Deleted "All-orderings POBLRM": the POBLRM over all orderings has no control arm.',
        NOW_THE_PAPERS,
    )


def test_added_levels_end_at_the_new_project_of_that_grid():
    project = started()
    for factor, label in ((0, "4"), (0, "5"), (0, "6"), (0, "7"), (1, "4")):
        project, notes = editing.add_level(project, factor, label)
        assert project == started(project.grid.shape)
    assert names(project) == ["POBLRM"]
    assert notes[0].startswith('Deleted "All-orderings POBLRM": it is slow to simulate')
    assert notes[1] == NOW_THE_PAPERS


@pytest.mark.parametrize(
    "project",
    [
        editing.set_value(started((5, 5)), 0, ("prior", "lowest"), 0.1),
        editing.set_value(started((5, 5)), 0, ("rules", "one_step"), False),
        editing.delete_items(started((5, 5)), "designs", [1]),
        started((5, 5)).with_cohorts(cohorts((1, 3, 0))),
    ],
    ids=["own prior", "own rules", "only design", "under way"],
)
def test_a_design_that_the_user_relies_on_is_kept_when_it_becomes_slow(project):
    grown, notes = editing.add_level(project, 0, "6")
    # A setting that the user left at its default follows the grid.
    as_good = project.designs[0].as_good
    assert grown.designs[0].edit(as_good=as_good) == project.designs[0]
    assert notes[0] == '"All-orderings POBLRM" is slow to simulate on so large a grid.'
    assert not any("slow" in note for note in editing.add_level(grown, 0, "7").notes)


def test_a_grid_too_large_to_sum_leaves_the_papers_design():
    project, notes = editing.add_factor(started((5, 5)), "Drug C", ["1", "2", "3", "4"])
    assert names(project) == ["POBLRM"]
    assert "too large to sum over all its orderings" in notes[1]
    assert notes[2] == NOW_THE_PAPERS


@pytest.mark.parametrize("model", ["poblrm", "pocrm", "blrm2", "blrm", "boin"])
@pytest.mark.parametrize("stop_at", [None, 12])
def test_the_decision_table_comes_and_goes_with_the_method(model, stop_at):
    project = editing.set_value(new_project(model=model), 0, ("rules", "stop_at_patients"), stop_at)
    there, notes = editing.change_model(project, 0, "poblrm-all")
    assert (there.design().rules.decision_table, names(there)) == (True, BOTH[:1])
    assert notes[-1] == 'The rule "Move by the decision table" is now on.'
    back, notes = editing.change_model(there, 0, model)
    assert not back.design().rules.decision_table
    assert notes[-1] == 'The rule "Move by the decision table" is now off.'
    assert back.design().rules.stop_at_patients == stop_at
