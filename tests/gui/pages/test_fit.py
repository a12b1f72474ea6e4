"""Pages fit a small laptop's screen, whatever the labels. The doses are made up."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from poblrm.editing import grid_edits
from poblrm.editing.starter import new_project
from poblrm.scenario_sets.on_target import full_set
from support.window.conduct_page import underway
from support.window.design_page import DESIGNS, GRID, ORDERINGS, turn


def dosed(first="Drug A", second="Drug B", unit="mg"):
    project = new_project()
    for factor, name in enumerate((first, second)):
        project = grid_edits.rename_factor(project, factor, name, unit).project
        for level, dose in enumerate(("100", "200", "400")):
            project = grid_edits.rename_level(project, factor, level, dose).project
    return project


def overflow(page):
    QApplication.processEvents()
    area = page.parent().parent()
    return area.horizontalScrollBar().maximum(), area.verticalScrollBar().maximum()


@pytest.mark.parametrize("tab", [GRID, ORDERINGS, DESIGNS])
def test_one_endless_word_does_not_widen_the_design_page(open_page, tab):
    page = open_page(dosed("A" * 200, "B" * 200), "Design")
    assert "A" * 200 in page.section.summary.text()
    turn(page, tab)
    assert overflow(page) == (0, 0)


def test_a_3_by_3_scenario_table_shows_all_its_columns(open_page):
    project = dosed()
    page = open_page(project.edit(scenarios=full_set(project)), "Scenarios")
    assert page.sheet.horizontalScrollBar().maximum() == 0


def test_the_first_results_leave_the_simulate_page_unscrolled(open_page, qtbot):
    project = dosed()
    page = open_page(project.edit(scenarios=full_set(project)), "Simulate")
    page.settings.trials.set_value(50)
    page.run()
    qtbot.waitUntil(lambda: not page.running, timeout=300_000)
    for tab in filter(page.tabs.bar.isTabEnabled, range(page.tabs.bar.count())):
        page.tabs.bar.setCurrentIndex(tab)
        assert overflow(page) == (0, 0), page.tabs.front


def test_a_headline_of_two_lines_leaves_the_conduct_page_unscrolled(window, conduct):
    window.resize(1366, 736)  # Less a title bar.
    project = dosed(
        "A made-up liposomal agent", "A made-up kinase inhibitor", "mg every other week"
    )
    user = conduct(underway(project, (1, 3, 0), (2, 3, 1)))
    for tab in ("decision", "orderings", "cohorts"):
        user.visit(tab)
        assert overflow(user.page) == (0, 0), tab
    progress = user.page.toolbar.progress
    assert progress.width() >= progress.sizeHint().width()


def test_the_title_stands_still_from_page_to_page(window, open_page):
    open_page(new_project(), "Design")
    middles = set()
    for name in ("Design", "Scenarios", "Calibrate", "Simulate"):
        title = window.show_page(name).header.itemAt(0).widget()
        QApplication.processEvents()
        middles.add(title.mapTo(window, QPoint(0, title.height() // 2)).y())
    assert len(middles) == 1
