"""Historical data, mixtures and a MAP prior, entered on the Designs tab."""

import pytest
from PySide6.QtWidgets import QApplication

from poblrm_gui.pages.design.rows_dialog import RowsDialog
from poblrm_gui.pages.design.tool_dialog import ToolDialog
from support.blrm_cases import a_trial, row
from support.window.design_page import DESIGNS, choose, click, field, turn


@pytest.fixture
def tab(open_page):
    return turn(open_page(a_trial(cohorts=2, history=[row(0, 200, 6, 1)]), "Design"), DESIGNS)


def opened(tab, kind, *place):
    """Press the button of this kind at a place in the design, and return its dialog."""
    field(tab, *place, kind=kind).click()
    return tab.findChildren(ToolDialog if kind == "tool" else RowsDialog)[-1]


def test_history_is_pasted_with_its_headings_and_a_bad_cell_is_named(tab, qtbot):
    dialog = opened(tab, "history", "history")
    QApplication.clipboard().setText("Trial\tDrug A\tPatients\tDLTs\nX\t15\t3\t0\nX\t30\t6\t1\n")
    dialog.paste()
    qtbot.waitUntil(lambda: dialog.sheet.rowCount() == 4, timeout=30_000)
    dialog.sheet.item(2, 4).setText("7")
    click(dialog.save)
    assert "Row 3, DLTs: 7 DLTs are more than the 6 patients" in dialog.notice.text()
    assert len(tab.project.design().history) == 1
    dialog.sheet.item(2, 4).setText("2")
    click(dialog.save)
    rows = [(each.trial, each.doses, each.dlts) for each in tab.project.design().history]
    assert rows == [("", (0, 200), 1), ("X", (15, 0), 0), ("X", (30, 0), 2)]


def test_a_mixture_is_pasted(tab):
    dialog = opened(tab, "rows", "drugs", 0, "prior")
    QApplication.clipboard().setText("0,7\t-3\t0\t0.5\t0.4\t-0.2\r\n0.3\t-2\t0\t2\t1\t\r\n")
    dialog.paste()
    click(dialog.save)
    prior = tab.project.design().drugs[0].prior
    assert [(each.weight, each.mean, each.correlation) for each in prior] == [
        (0.7, (-3, 0), -0.2),
        (0.3, (-2, 0), 0),
    ]


def test_a_map_prior_is_shown_taken_and_given_back(tab, qtbot):
    before = tab.project.design()
    assert field(tab, "drugs", 0, kind="tool") is None
    dialog = opened(tab, "tool", "drugs", 1)
    choose(dialog.fields["heterogeneity"], "Large")
    qtbot.waitUntil(dialog.save.isEnabled, timeout=120_000)
    assert tab.project.design() == before
    click(dialog.save)
    design = tab.project.design()
    assert (design.history, design.drugs[1].derived.heterogeneity) == ((), "large")
    qtbot.waitUntil(lambda: bool(tab.prior.view and tab.prior.view.by_dose), timeout=120_000)
    assert tab.prior.view.by_dose[1].observed == [(200, 6, 1)]
    field(tab, "drugs", 1, kind="button").click()
    assert tab.project.design() == before
