"""A probability typed as a bare percentage is refused with the way to write it."""

import pytest

from poblrm_gui.pages.design.design_form import DesignForm
from poblrm_gui.widgets.fields import NumberField
from poblrm_gui.widgets.numbers import percent_hints
from support.projects import load, with_rules
from support.window.design_page import DESIGNS, GRID, turn

RULES = {
    "overdose": {"limit": 0.33, "probability": 0.25},
    "eliminate": {"probability": 0.95},
    "stop_lowest": {"probability": 0.9},
}


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("25", ["25%"]), ("2,5", ["2,5%"]), ("0.1 20 30 %", ["20%"]), ("250 1.2 -25 0.25 25%", [])],
)
def test_only_a_possible_percentage_gets_a_hint(typed, offered):
    assert [hint.split()[4] for hint in percent_hints(typed)] == offered


def test_each_field_that_wants_a_probability_gives_it(open_page, type_into):
    page = open_page(with_rules(load("paper-randomised"), **RULES), "Design")
    hinted = []
    for tab in (GRID, DESIGNS):
        section = turn(page, tab)
        for form in section.findChildren(DesignForm):
            form.more.click()
        for field in page.findChildren(NumberField):
            if field.isVisible() and field.isEnabled() and (before := field.editor.text()):
                type_into(field, "25")
                error = field.error.text()
                # Means and standard deviations go up to 10, and are no percentages.
                # Nor are the pseudo prior's counts, which a worker fills in.
                if error and not error.endswith(" 10, not 25.") and "DLTs" not in error:
                    assert "write 25% or 0.25" in error
                    hinted.append(field)
                type_into(field, before)
    assert len(hinted) >= 7


def test_other_pages_give_it_too(open_page, type_into):
    alpha = open_page(load("paper"), "Calibrate").settings.alpha
    type_into(alpha, "5")
    assert "write 5% or 0.05" in alpha.error.text()
