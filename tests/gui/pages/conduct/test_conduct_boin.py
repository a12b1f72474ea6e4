"""A trial under BOIN, in the window and its report. The data is made up."""

from poblrm.conduct import recommend
from poblrm.editing.starter import new_project
from poblrm.progress import finish
from poblrm_gui.figures.recommendation.pictures import decision_picture
from poblrm_gui.figures.recommendation.tables import arm_table
from poblrm_gui.reports.meeting.report import meeting_report
from poblrm_gui.reports.model import Table
from support.window.conduct_page import underway, words
from support.window.design_page import DESIGNS, pick, turn


def test_a_new_design_shows_its_decision_table(open_page, qtbot):
    tab = turn(open_page(new_project(), "Design"), DESIGNS)
    pick(tab.add, "BOIN")
    qtbot.waitUntil(tab.prior.table.isVisible, timeout=120_000)
    assert list(tab.prior.table.rows[5]) == ["6", "1", "3", "4"]


def test_every_tab_opens_and_shows_no_figure_for_an_untried_combination(conduct):
    for rows in ([], [(1, 3, 0), (2, 3, 1)]):
        project = underway(new_project(model="boin"), *rows)
        user = conduct(project)
        for index in filter(user.page.tabs.isTabVisible, range(user.page.tabs.count())):
            user.page.tabs.setCurrentIndex(index)
            user.wait()
            user.page.grab()
            assert "nan" not in words(user.page).split()
        user.page.window().files.may_leave = lambda: True
    recommendation = recommend(project)
    looks = decision_picture(project, recommendation).looks
    assert [arm for arm, look in looks.items() if look.value is not None] == [1, 2]
    statuses = [row[-1] for row in arm_table(project, recommendation).rows]
    assert statuses == ["Open", "Recommended", "Open", "Open", "Open", *["Too far"] * 4]
    report = finish(meeting_report(project, recommendation, "trial.json"))
    tables = {b.caption.split(".")[0]: b.rows for b in report.blocks if isinstance(b, Table)}
    assert set(tables["The estimates by arm"][2][2:-1]) == {"–"}
    assert tables["The decision table"][0] == ["3", "0", "2", "3"]
