"""Whole trials, designed from New by mouse and key events alone. Their doses are made up."""

import pytest

from poblrm.editing.starter import new_project, with_preferred_design
from support.grids import plain_antichains
from support.window.design_page import (
    DESIGNS,
    ORDERINGS,
    Key,
    choose,
    click,
    control_key,
    field,
    pick,
    press,
    press_cell,
    turn,
)

# In milliseconds: enough to compile the models on a slow machine.
LONG_ENOUGH = 300_000


@pytest.fixture
def page(window):
    click(window.welcome.new_button)
    return window.workspace.current


@pytest.fixture
def name_factor(type_into):
    """`name_factor(card, name, unit, *levels)` types over a factor, leaving just those levels."""

    def name_factor(card, name, unit, *levels):
        type_into(card.name, name)
        type_into(card.unit, unit)
        rows = [row for row in card.levels.rows if row.isVisible()]
        for row, level in zip(rows, levels, strict=False):
            type_into(row.field, level)
        for row in reversed(rows[len(levels) :]):
            click(row.remove)
        for level in levels[len(rows) :]:
            type_into(card.levels.new, level)

    return name_factor


@pytest.fixture
def simulate(window, qtbot, type_into):
    """Generates the full set of scenarios, and simulates the ticked design on it."""

    def go_to(name):
        click(window.workspace.buttons[name])
        return window.workspace.current

    def simulate():
        document = window.document
        click(go_to("Scenarios").generator.replace_button)
        qtbot.waitUntil(lambda: bool(document.project.scenarios), timeout=LONG_ENOUGH)
        settings = go_to("Simulate").settings
        type_into(settings.trials, "20")
        click(settings.run_button)
        qtbot.waitUntil(lambda: document.project.results is not None, timeout=LONG_ENOUGH)
        return document.project

    return simulate


def test_a_combination_schedule_trial_is_saved_undone_redone_and_reopened(
    window, page, name_factor, simulate, type_into, dialogs, tmp_path
):
    document = window.document
    states = [page.project]

    def remember():
        states.append(document.project)

    document.changed.connect(remember)
    tab = page.section
    name_factor(tab.factors.cards[0], "Novel", "mg", "100", "200", "400")
    name_factor(tab.factors.cards[1], "Backbone", "mg/kg", "5", "10")
    click(tab.factors.add)
    name_factor(tab.factors.cards[2], "Schedule", "", "weekly", "twice weekly")
    click(tab.leave_mode)
    press_cell(tab, (2, 1, 1))
    press_cell(tab, (0, 1, 1))
    click(tab.start_mode)
    press_cell(tab, (1, 0, 0))
    type_into(tab.trial.title, "Made up")
    type_into(tab.trial.target, "25%")
    type_into(tab.trial.cohorts, "8")
    tab = turn(page, ORDERINGS)
    click(tab.add)
    type_into(tab.form.order, "1 4 2 7 3 5 8 6 10 9")
    type_into(tab.form.weight, "2")
    tab = turn(page, DESIGNS)
    type_into(field(tab, "prior", "sigma1"), "1.2")
    click(field(tab, "rules", "stop_lowest").editor)
    pick(tab.add, "POCRM")
    project = simulate()
    document.changed.disconnect(remember)

    grid = project.grid
    trial = project.trial
    assert (grid.shape, grid.size, trial.target, trial.cohorts) == ((3, 2, 2), 10, 0.25, 8)
    assert grid.label(trial.start) == "Novel 200 mg + Backbone 5 mg/kg + Schedule weekly"
    assert grid.label(10) == "Novel 200 mg + Backbone 10 mg/kg + Schedule twice weekly"
    assert project.orderings[-1].order == (1, 4, 2, 7, 3, 5, 8, 6, 10, 9)
    assert [design.model for design in project.designs] == ["poblrm-all", "poblrm", "pocrm"]
    assert (project.design().prior.sigma1, bool(project.design().rules.eliminate)) == (1.2, True)
    simulated = project.results.designs[0].scenarios
    assert len(simulated) == len(project.scenarios) == len(plain_antichains(grid))

    path = tmp_path / "trial.json"
    dialogs.answer(path)
    control_key(window, Key.Key_S)
    assert (states[0], len(states)) == (with_preferred_design(new_project()), 29)
    for key, expected in ((Key.Key_Z, states[-2::-1]), (Key.Key_Y, states[1:])):
        for state in expected:
            control_key(window, key)
            assert document.project == state
    assert not document.modified

    control_key(window, Key.Key_W)
    assert window.document is None
    dialogs.answer(path)
    click(window.welcome.open_button)
    assert window.document.project == project


def test_dose_schedules_are_randomised_against_the_standard_of_care(
    page, name_factor, simulate, type_into, qtbot
):
    tab = page.section
    name_factor(tab.factors.cards[0], "Antiviral", "mg", "500", "1500", "2000")
    type_into(tab.factors.cards[0].levels.new, "1000 mg")
    name_factor(tab.factors.cards[1], "Schedule", "", "twice daily", "three times daily")
    click(tab.leave_mode)
    press_cell(tab, (3, 1))
    type_into(tab.trial.cohort_size, "4")
    tab.trial.control.setFocus()
    press(Key.Key_Space)
    assert 'has no control arm. The default design is now "POBLRM".' in page.notes.text()
    type_into(tab.trial.control_size, "2")
    choose(tab.trial.scale, "Excess")
    type_into(tab.trial.target, "0,2")
    tab = turn(page, DESIGNS)
    click(field(tab, "prior", "mu1", kind="button"))
    qtbot.waitUntil(lambda: "No stuck or rash" in tab.verdict.text(), timeout=LONG_ENOUGH)
    assert not any("warning" in page.tabs.tabText(index) for index in range(3))
    project = simulate()

    assert project.grid.factors[0].levels == ("500", "1000", "1500", "2000")
    assert (project.trial.control_size, project.trial.excess) == (2, True)
    assert {len(each.selection) for each in project.results.designs[0].scenarios} == {1 + 7}
