"""The Design page's third tab: designs, their forms, their priors and their warnings."""

import math
import threading

import pytest
from PySide6.QtWidgets import QApplication

from poblrm.editing.starter import new_project, with_preferred_design
from poblrm.methods import METHODS
from poblrm.methods.skeleton import Spacing
from poblrm.rules.settings import Rules
from poblrm_gui.pages.design import prior_panel
from poblrm_gui.pages.design.list_fields import NumbersField
from poblrm_gui.widgets.fields import Field
from support.projects import load
from support.window.design_page import DESIGNS, ORDERINGS, choose, click, field, pick, turn
from support.window.widgets import legend


@pytest.fixture
def open_tab(open_page):
    return lambda project: turn(open_page(project, "Design"), DESIGNS)


@pytest.fixture
def tab(open_tab):
    return open_tab(new_project())


@pytest.fixture
def settle(qtbot):
    """`settle(tab)` waits until the design has been tried and its prior has been computed."""

    def settle(tab):
        checks = tab.editor.checks
        workers = tab.editor.workers
        qtbot.waitUntil(lambda: not (checks._timer.isActive() or workers.busy), timeout=180_000)

    return settle


def names(tab):
    return [design.name for design in tab.project.designs]


def test_designs_of_each_model_are_added_edited_copied_and_deleted(tab, type_into, settle):
    pick(tab.add, "POCRM")
    type_into(field(tab, "prior", "sigma"), "1.34")
    settle(tab)
    assert legend(tab.prior.plot) == ["Prior estimate", "95% band", "Target"]
    assert field(tab, "prior", "mu1") is None
    assert not (tab.prior.words.isVisible())
    pick(tab.add, "2BLRM")
    type_into(field(tab, "agents", 1, "prior", "mu2"), "0.5")
    choose(field(tab, "agents", 0, "skeleton"), "Typed")
    click(tab.copy)
    type_into(tab.name, "Mine")
    click(tab.make_default)
    assert names(tab) == ["Mine", "POBLRM", "POCRM", "2BLRM"]
    assert [agent.prior.mu2 for agent in tab.project.designs[0].agents] == [0, 0.5]
    assert len(tab.project.designs[0].agents[0].skeleton) == 3
    choose(tab.design_list, "POBLRM")
    click(tab.delete)
    assert names(tab) == ["Mine", "POCRM", "2BLRM"]
    assert field(tab, "prior", "sigma").value() == tab.project.designs[1].prior.sigma == 1.34
    choose(tab.model, "POBLRM")
    assert field(tab, "prior", "mu1").isVisible()


def test_the_curve_and_the_pseudo_prior_follow_the_fields(tab, type_into, settle):
    type_into(field(tab, "skeleton", "first"), "0.15")
    type_into(field(tab, "skeleton", "spacing"), "0.01")
    for key in ("mu1", "sigma1", "sigma2"):
        type_into(field(tab, "prior", key), "1")
    settle(tab)
    assert tab.prior.view.curve.estimate[-1] == pytest.approx(0.23, abs=1e-4)
    assert [field.value() for field in tab.prior.counts] == [0.4472, 1.486, 0.5652, 1.637]
    assert "matched pseudo prior is worth 1.5 patients" in tab.prior.words.text()
    assert "Pseudo prior’s 95% band" in legend(tab.prior.plot)
    type_into(tab.prior.counts[1], "3.1")
    settle(tab)
    assert tab.project.designs[0].pseudo_prior == (0.4472, 3.1, 0.5652, 1.637)
    assert "typed pseudo prior is worth 3.1 patients" in tab.prior.words.text()
    type_into(tab.prior.counts[0], "50")
    assert tab.prior.counts[0].error.text().startswith("Needs at least 0.01 more patients than")
    click(tab.prior.match)
    settle(tab)
    assert (tab.project.designs[0].pseudo_prior, tab.prior.counts[1].value()) == (None, 1.486)


def test_a_slow_model_leaves_the_window_alive_and_shows_no_old_curve(
    tab, settle, monkeypatch, qtbot
):
    settle(tab)
    compute = prior_panel._compute
    go_on = threading.Event()
    monkeypatch.setattr(prior_panel, "_compute", lambda *given: go_on.wait(60) and compute(*given))
    choose(tab.model, "POCRM")
    qtbot.waitUntil(lambda: legend(tab.prior.plot) == [])
    go_on.set()
    settle(tab)
    assert legend(tab.prior.plot) == ["Prior estimate", "95% band", "Target"]


def test_every_statistical_field_has_a_tooltip(tab):
    page = tab.editor
    turn(page, ORDERINGS)
    bare = {each.caption.text() for each in page.findChildren(Field) if not each.toolTip()}
    assert bare == {"Name"}


def test_a_typed_skeleton(tab, type_into):
    choose(field(tab, "skeleton"), "Typed")
    assert field(tab, "skeleton", kind="numbers").value() == pytest.approx(
        [0.21 + 0.058 * rank for rank in range(9)]
    )
    type_into(field(tab, "skeleton", kind="numbers"), "0.1 0.2")
    assert (
        field(tab, "skeleton", kind="numbers").error.text()
        == "The skeleton has 2 values, and needs 9."
    )
    type_into(field(tab, "skeleton", kind="numbers"), ".1 .11 .12 .13 .2 .3 .4 .45 .5")
    choose(field(tab, "skeleton"), "Equal")
    assert tab.project.designs[0].skeleton == Spacing(first=0.1, spacing=0.05)


@pytest.mark.parametrize("text", ["0.1,0.25", "[0.1, 0.25]", "0,1; 0,25", "0,1, 0,25", "10 %,25%"])
def test_lists_are_read_as_people_type_them(shown, text):
    field = shown(NumbersField("Values"))
    field.editor.setText(text)
    assert field.value() == (0.1, 0.25)


@pytest.mark.parametrize(
    ("find", "text", "said"),
    [
        (lambda tab: tab.name, "pocrm", 'Two designs are named "POCRM".'),
        (
            lambda tab: field(tab, "skeleton", "spacing"),
            "0.15",
            "The skeleton reaches 1.3 at position 9",
        ),
        (
            lambda tab: field(tab, "skeleton", "first"),
            "0.04",
            "The control's prior toxicity must be below",
        ),
        (
            lambda tab: field(tab, "prior", "sigma1"),
            "11",
            "Must be a standard deviation from 0.01 to 10",
        ),
        (
            lambda tab: field(tab, "rules", "stop_at_patients", kind="whole"),
            "0",
            "Must be at least 1, not 0.",
        ),
    ],
)
def test_an_invalid_value_is_explained_at_its_field(open_tab, type_into, find, text, said):
    tab = open_tab(load("paper-randomised"))
    type_into(find(tab), text)
    assert find(tab).error.text().startswith(said)
    assert find(tab).error.isVisible()
    assert not tab.editor.document.modified


def test_a_model_that_cannot_run_the_trial_is_refused(open_tab):
    tab = open_tab(load("paper-randomised"))
    choose(tab.model, "2BLRM")
    assert tab.model.error.text() == "The 2BLRM has no control arm."
    assert tab.model.value() == "poblrm"


def test_one_click_centres_the_prior_and_a_new_estimate_asks_for_calibration(open_tab):
    tab = open_tab(load("paper-randomised"))
    click(field(tab, "prior", "mu1", kind="button"))
    assert field(tab, "prior", "mu1").value() == pytest.approx(math.log(0.05 / 0.95), abs=1e-6)
    choose(field(tab, "estimate"), "Pseudo")
    assert 'calibrate "POBLRM" again' in tab.editor.notes.text()
    choose(field(tab, "ordering_selection"), "Marginal")
    design = tab.project.designs[0]
    assert (design.estimate, design.ordering_selection) == ("pseudo-mode", "marginal-likelihood")


def test_every_rule_has_its_fields(tab, type_into):
    for key, kind in Rules.kinds().items():
        if kind.applies_to(tab.project.trial):
            click(field(tab, "rules", key).editor)
    type_into(field(tab, "rules", "overdose", "limit"), "35%")
    type_into(field(tab, "rules", "overdose", "probability"), "0,25")
    type_into(field(tab, "rules", "select_min_patients", kind="whole"), "4")
    type_into(field(tab, "rules", "stop_at_patients", kind="whole"), "9")
    assert tab.project.designs[0].rules.model_dump(exclude_defaults=True) == {
        "no_skipping": True,
        "coherent": True,
        "overdose": {"limit": 0.35, "probability": 0.25},
        "stop_lowest": {"probability": 0.9},
        "select_min_patients": 4,
        "stop_at_patients": 9,
        "decision_table": True,
        "stop_when_settled": 12,
    }


def test_warnings_come_and_go_with_their_causes(tab, type_into, settle):
    click(field(tab, "rules", "hold_after_toxicity").editor)
    settle(tab)
    assert "can escalate straight after a toxic cohort" in tab.warnings.text()
    assert tab.editor.tabs.tabText(DESIGNS) == "Designs (1 warning)"
    assert tab.verdict.text() == ""
    click(field(tab, "rules", "hold_after_toxicity").editor)
    assert tab.verdict.text() == "Trying the design…"
    settle(tab)
    assert not tab.warnings.isVisible()
    assert tab.verdict.text() == "No stuck or rash behaviour found."
    type_into(field(tab, "prior", "sigma1"), "0.01")
    type_into(field(tab, "prior", "sigma2"), "0.01")
    settle(tab)
    assert "can get stuck" in tab.warnings.text()


def test_the_rules_are_a_named_set_until_the_single_ones_are_asked_for(tab, type_into):
    assert list(tab.rules.widgets) == [(("rules",), "choice"), (("rules",), "note")]
    assert not tab.shortfall.isVisible()
    choose(field(tab, "rules", kind="choice"), "None")
    assert (tab.project.designs[0].rules, tab.shortfall.isVisible()) == (Rules(), True)
    click(tab.shortfall.adopt)
    assert field(tab, "rules", kind="choice").editor.currentText() == "Safe"
    type_into(field(tab, "rules", "eliminate", "limit"), "35%")
    assert tab.project.designs[0].rules.eliminate.limit == 0.35
    assert field(tab, "rules", kind="choice").editor.currentText() == "Your own"
    type_into(field(tab, "rules", "eliminate", "limit"), "")
    assert tab.project == new_project()


def test_averaging_the_band_and_own_orderings_are_edited(tab, type_into):
    click(field(tab, "average_orderings").editor)
    choose(field(tab, "choose"), "Likeliest")
    type_into(field(tab, "band"), "20% 35%")
    click(field(tab, "orderings").editor)
    orderings = turn(tab.editor, ORDERINGS)
    assert orderings.owner.value() == tab.project.designs[0].name
    click(orderings.delete)
    design = tab.project.designs[0]
    assert (design.average_orderings, design.choose, design.band) == (True, "band", (0.2, 0.35))
    assert (len(design.orderings), len(tab.project.orderings)) == (5, 6)


def test_the_menu_says_when_to_use_each_method_or_why_it_cannot_be(open_tab):
    tab = open_tab(load("paper-randomised"))
    click(tab.add)
    menu = QApplication.activePopupWidget()
    entries, lines = menu.actions()[::2], menu.actions()[1::2]
    offered = {
        entry.text(): (entry.isEnabled(), line.defaultWidget().text())
        for entry, line in zip(entries, lines, strict=True)
    }
    menu.close()
    assert len(offered) == len(METHODS)
    assert next(iter(offered.items())) == (
        "POBLRM over all orderings",
        (False, "The POBLRM over all orderings has no control arm."),
    )
    paper = METHODS["poblrm"]
    assert offered[paper.title] == (True, paper.when_to_use)


def test_the_design_over_all_orderings_has_its_form_and_its_prior(tab, type_into, settle):
    pick(tab.add, "over all orderings")
    type_into(field(tab, "prior", "highest"), "4%")
    assert "above the lowest" in field(tab, "prior", "highest").error.text()
    type_into(field(tab, "prior", "highest"), "50%")
    type_into(field(tab, "prior", "sigma1"), "0.01")
    type_into(field(tab, "prior", "sigma2"), "0.01")
    settle(tab)
    # With next to no spread, the means at the two ends are the typed toxicities.
    estimates = tab.prior.view.curve.estimate
    assert (estimates[0], estimates[-1]) == pytest.approx((0.055, 0.5), abs=0.001)
    assert tab.prior.note.isVisible()


def test_the_orderings_tab_says_whose_list_it_is(open_page):
    def said(project):
        return turn(open_page(project, "Design"), ORDERINGS).users.text()

    needs_none = '"All-orderings POBLRM" needs no list of orderings.'
    assert said(with_preferred_design(new_project())) == f'{needs_none} This one is for "POBLRM".'
    assert said(new_project(model="poblrm-all")) == f"{needs_none} No design uses this one."
    assert said(new_project()) == ""


def test_a_design_with_no_rules_is_told_of_the_gravest_few(open_tab):
    notice = open_tab(load("paper")).shortfall
    assert notice.text().startswith("This design lacks 8 safe rules, such as those against return")
    assert "lowering the doses" not in notice.text()
    assert "lowering the doses" in notice.toolTip()


def test_a_saved_trial_adopts_the_new_rules_by_an_amendment(open_tab, dialogs):
    tab = open_tab(load("underway"))
    saved = tab.project.running_design
    assert "staying at a combination with too many DLTs" in tab.shortfall.text()
    dialogs.answer(None, "The committee asked for them")
    click(tab.shortfall.adopt)
    assert tab.project.running_design == saved
    click(tab.shortfall.adopt)
    added = {"step_down": True, "no_retreat": True, "select_below_half": True}
    assert tab.project.running_design == saved.edit(rules=saved.rules.edit(**added))
    assert tab.project.log.entries[-1].reason == "The committee asked for them"
    assert not tab.shortfall.isVisible()
