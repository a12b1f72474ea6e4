import math
import threading

import pytest

from design_page import DESIGNS, ORDERINGS, choose, click, pick, turn
from poblrm.editing.starter import new_project
from poblrm.methods.priors import Spacing
from poblrm_gui.pages.design import prior_panel
from poblrm_gui.pages.design.list_fields import NumbersField
from poblrm_gui.widgets.fields import Field
from support import load


@pytest.fixture
def open_tab(open_page):
    return lambda project: turn(open_page(project, "Design"), DESIGNS)


@pytest.fixture
def tab(open_tab):
    return open_tab(new_project())


@pytest.fixture
def settle(qtbot):
    def settle(tab):
        qtbot.waitUntil(lambda: not (tab.prior.busy or tab.editor.checks.busy), timeout=180_000)

    return settle


def names(tab):
    return [design.name for design in tab.project.designs]


def test_designs_of_each_model_are_added_edited_copied_and_deleted(tab, type_into, settle):
    pick(tab.add, "POCRM")
    type_into(tab.model.sigma, "1.34")
    settle(tab)
    assert tab.prior.plot.legend() == ["Prior estimate", "95% band", "Target"]
    assert not (tab.model.prior.isVisible())
    assert not (tab.prior.words.isVisible())
    pick(tab.add, "2BLRM")
    type_into(tab.model.agents[1][1].mu2, "0.5")
    choose(tab.model.agents[0][0].kind, "Typed")
    click(tab.copy)
    type_into(tab.model.name, "Mine")
    click(tab.make_default)
    assert names(tab) == ["Mine", "POBLRM", "POCRM", "2BLRM"]
    assert [agent.prior.mu2 for agent in tab.project.designs[0].agents] == [0, 0.5]
    assert len(tab.project.designs[0].agents[0].skeleton) == 3
    choose(tab.chooser, "POBLRM")
    click(tab.delete)
    assert names(tab) == ["Mine", "POCRM", "2BLRM"]
    assert tab.model.sigma.value() == tab.project.designs[1].prior.sigma == 1.34
    choose(tab.model.model, "POBLRM")
    assert tab.model.prior.isVisible()


def test_the_curve_and_the_pseudo_prior_follow_the_fields(tab, type_into, settle):
    type_into(tab.model.skeleton.spacing, "0.01")
    type_into(tab.model.prior.sigma2, "1")
    settle(tab)
    assert tab.prior.view.curve.estimate[-1] == pytest.approx(0.23, abs=1e-4)
    assert [field.value() for field in tab.prior.counts] == [0.4472, 1.486, 0.5652, 1.637]
    assert "matched pseudo prior is worth 1.5 patients" in tab.prior.words.text()
    assert "Pseudo prior’s 95% band" in tab.prior.plot.legend()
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
    compute, go_on = prior_panel._compute, threading.Event()
    monkeypatch.setattr(prior_panel, "_compute", lambda *given: go_on.wait(60) and compute(*given))
    choose(tab.model.model, "POCRM")
    qtbot.waitUntil(lambda: tab.prior.plot.legend() == [])
    go_on.set()
    settle(tab)
    assert tab.prior.plot.legend() == ["Prior estimate", "95% band", "Target"]


def test_every_statistical_field_has_a_tooltip(tab):
    page = tab.editor
    turn(page, ORDERINGS)
    bare = {each.caption.text() for each in page.findChildren(Field) if not each.toolTip()}
    assert bare == {"Name"}


def test_a_typed_skeleton(tab, type_into):
    form = tab.model.skeleton
    choose(form.kind, "Typed")
    assert form.values.value() == pytest.approx([0.15 + 0.051 * rank for rank in range(9)])
    type_into(form.values, "0.1 0.2")
    assert form.values.error.text() == "The skeleton has 2 values, and needs 9."
    type_into(form.values, ".1 .11 .12 .13 .2 .3 .4 .45 .5")
    choose(form.kind, "Equal")
    assert tab.project.designs[0].skeleton == Spacing(first=0.1, spacing=0.05)


@pytest.mark.parametrize("text", ["0.1,0.25", "[0.1, 0.25]", "0,1; 0,25", "0,1, 0,25", "10 %,25%"])
def test_lists_are_read_as_people_type_them(shown, text):
    field = shown(NumbersField("Values"))
    field.editor.setText(text)
    assert field.value() == (0.1, 0.25)


@pytest.mark.parametrize(
    ("field", "text", "said"),
    [
        (lambda tab: tab.model.name, "pocrm", 'Two designs are named "POCRM".'),
        (lambda tab: tab.model.skeleton.spacing, "0.15", "The skeleton reaches 1.3 at position 9"),
        (
            lambda tab: tab.model.skeleton.first,
            "0.04",
            "The control's prior toxicity must be below",
        ),
        (lambda tab: tab.model.prior.sigma1, "11", "Must be a standard deviation from 0.01 to 10"),
        (lambda tab: tab.rules.patients, "0", "Must be at least 1, not 0."),
    ],
)
def test_an_invalid_value_is_explained_at_its_field(open_tab, type_into, field, text, said):
    tab = open_tab(load("paper-randomised"))
    field = field(tab)
    type_into(field, text)
    assert field.error.text().startswith(said)
    assert field.error.isVisible()
    assert not tab.editor.document.modified


def test_a_model_that_cannot_run_the_trial_is_refused(open_tab):
    tab = open_tab(load("paper-randomised"))
    choose(tab.model.model, "2BLRM")
    assert tab.model.model.error.text() == "The 2BLRM has no control arm."
    assert tab.model.model.value() == "poblrm"


def test_one_click_centres_the_prior_and_a_new_estimate_asks_for_calibration(open_tab):
    tab = open_tab(load("paper-randomised"))
    click(tab.model.centre)
    assert tab.model.prior.mu1.value() == pytest.approx(math.log(0.05 / 0.95), abs=1e-6)
    choose(tab.model.estimate, "Pseudo")
    assert 'calibrate "POBLRM" again' in tab.editor.notes.text()
    choose(tab.model.selection, "Marginal")
    design = tab.project.designs[0]
    assert (design.estimate, design.ordering_selection) == ("pseudo-mode", "marginal-likelihood")


def test_every_rule_has_its_fields(tab, type_into):
    for switch in tab.rules.switches.values():
        click(switch.editor)
    type_into(tab.rules.limit, "35%")
    type_into(tab.rules.numbers["rules", "overdose", "probability"], "0,25")
    type_into(tab.rules.numbers["rules", "eliminate", "probability"], "0.8")
    type_into(tab.rules.patients, "9")
    assert tab.project.designs[0].rules.model_dump(exclude_defaults=True) == {
        "overdose": {"limit": 0.35, "probability": 0.25},
        "eliminate": {"probability": 0.8},
        "stop_at_patients": 9,
    }


def test_warnings_come_and_go_with_their_causes(tab, type_into, settle):
    coherent = tab.rules.switches["coherent"].editor
    click(coherent)
    settle(tab)
    assert "can escalate straight after a toxic cohort" in tab.warnings.text()
    assert tab.editor.tabs.tabText(DESIGNS) == "Designs (1 warning)"
    assert tab.verdict.text() == ""
    click(coherent)
    assert tab.verdict.text() == "Trying the design…"
    settle(tab)
    assert not tab.warnings.isVisible()
    assert tab.verdict.text() == "No stuck or rash behaviour found."
    type_into(tab.model.prior.sigma1, "0.01")
    type_into(tab.model.prior.sigma2, "0.01")
    settle(tab)
    assert "can get stuck" in tab.warnings.text()
