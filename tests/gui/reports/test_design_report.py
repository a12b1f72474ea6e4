"""The design report, as an ethics committee would read it. The trial is made up."""

import io
from functools import cache

import docx
import pytest
from pypdf import PdfReader

from poblrm.editing.starter import new_design, new_project
from poblrm.progress import finish
from poblrm.project.comparison import comparator, with_comparator
from poblrm.record.state import state_of
from poblrm.scenario_sets.on_target import sample_set
from poblrm.simulation.inputs import is_current
from poblrm.simulation.run import simulate
from poblrm.simulation.sample_size import curves_of, simulate_sizes
from poblrm_gui.reports import parts
from poblrm_gui.reports.design import design_report
from poblrm_gui.reports.design_dialog import DesignDialog
from poblrm_gui.reports.model import Figure, Heading, Panels, Paragraph, Table
from poblrm_gui.reports.page import Paper
from poblrm_gui.reports.pdf import fitting
from poblrm_gui.reports.pdf import writer as pdf_writer
from poblrm_gui.reports.word.writer import docx_bytes
from support.projects import load, with_rules

PARTICULARS = {
    "protocol": "ABC-014",
    "version": "1.2",
    "date": "2026-12-01",
    "sponsor": "Example Hospitals <b>&</b> Trust",
    "statistician": "The trial statistician",
}


@cache
def study():
    project = new_project()
    project = project.edit(scenarios=sample_set(project, 5), particulars=PARTICULARS)
    return simulated(project, with_comparator(project, project.designs[0]))


def simulated(project, designs):
    return project.edit(results=finish(simulate(project, designs, 300, workers=1)))


def report_of(project, trials=None):
    return finish(design_report(project, project.designs[0], trials))


def first_page(report):
    end = next(at for at, b in enumerate(report.blocks) if isinstance(b, Heading) and b.new_page)
    return report.blocks[:end]


def words(blocks):
    return " ".join(f"{b.lead} {b.text}" for b in blocks if isinstance(b, Paragraph))


def comparison(report):
    return {
        row[0]: row[1:] for row in [b for b in first_page(report) if isinstance(b, Table)][-1].rows
    }


@pytest.mark.parametrize("paper", [(595.0, 842.0), (612.0, 792.0)])
@pytest.mark.parametrize("model", ["poblrm", "poblrm-all"])
def test_the_summary_is_one_page(model, paper, monkeypatch):
    for module in (pdf_writer, fitting):
        monkeypatch.setattr(module, "paper", lambda: Paper(*paper))
    design = new_design(model, study().grid, study().trial)
    rules = design.rules.switched_on(["overdose", "coherent", "no_skipping"], study().trial)
    title = "A long title, such as protocols have. " * 5
    report = report_of(study().edit(title=title, designs=[design.edit(rules=rules)]), 20)
    report = report._replace(blocks=[b for b in report.blocks if not isinstance(b, Figure)])
    pages = PdfReader(io.BytesIO(finish(pdf_writer.pdf_bytes(report)))).pages
    first, second = ("".join(each.extract_text().split()) for each in pages[:2])
    for text in (*PARTICULARS.values(), "What it will never do", "No regulatory compliance"):
        assert "".join(text.split()) in first
    assert second.startswith("1.Thetrial")
    assert "ProtocolABC-014,version1.2" in second
    word = docx.Document(io.BytesIO(finish(docx_bytes(report))))
    breaks = [each.text for each in word.paragraphs if each.paragraph_format.page_break_before]
    assert breaks == ["1. The trial", "Appendix A. Each scenario"]


def test_the_summary_has_the_figures_and_names_the_worst_scenario():
    report, (ours, theirs) = report_of(study()), study().results.designs
    rows = comparison(report)
    assert rows["Trials that end with a correct answer"][:2] == [
        f"{each.pcs_arithmetic.value:.1%}" for each in (ours, theirs)
    ]
    raised = f"{theirs.raised_after_toxicity:.1%}"
    assert rows["Trials that raise a drug straight after a toxic cohort"] == [
        "0.0%",
        raised,
        "This design",
    ]
    worst = min(range(5), key=lambda row: ours.scenarios[row].pcs)
    own, other = ours.scenarios[worst], theirs.scenarios[worst]
    assert f"In scenario “{own.name}”" in words(first_page(report))
    assert f"is {own.pcs:.1%} (BOIN: {other.pcs:.1%})" in words(first_page(report))


def test_it_says_when_the_design_is_the_worse():
    """This prior is so sure that all is safe that it gives the top to nearly everyone."""
    design = new_design("pocrm", study().grid, study().trial).edit(
        skeleton={"first": 0.01, "spacing": 0.001}, prior={"sigma": 0.01}, rules={}
    )
    report = report_of(study().edit(designs=[design]), 100)
    text = words(first_page(report))
    assert "ends correctly less often than BOIN, and gives an overdose to a larger share" in text
    assert comparison(report)["Patients who are given an overdose"][-1] == "BOIN"
    assert design.rules.shortfall(study().trial) in text
    assert "No rule stops the trial for toxicity." in text


def test_it_promises_only_what_its_rules_keep():
    def promised(project):
        blocks = first_page(report_of(project.edit(scenarios=())))
        return [b.text for b in blocks if isinstance(b, Paragraph) and b.style == "bullet"]

    assert len(promised(study())) == 7
    assert promised(with_rules(study(), hold_after_toxicity=True)) == [
        "Raise a drug straight after a cohort in which 30% or more of the patients had a DLT."
    ]
    boin = promised(study().edit(designs=[comparator(study())]))
    assert [text.split()[:2] for text in boin] == [
        ["Return", "to"],
        ["Raise", "two"],
        ["Select", "a"],
    ]
    assert "3 in 3, 4 in 6, 5 in 9" in boin[0]


def test_a_design_of_our_own_says_so_on_the_first_page():
    ours = report_of(new_project(model="poblrm-all"))
    assert "this program’s own, and has not been peer reviewed" in words(first_page(ours))
    assert "Ordering. One possible ranking" in words(ours.blocks)
    assert "peer reviewed" not in words(report_of(new_project()).blocks)


@pytest.mark.parametrize("model", ["poblrm-all", "pocrm"])
def test_any_design_that_moves_by_the_table_prints_it(model):
    def tables(project):
        blocks = report_of(project).blocks
        return [b for b in blocks if isinstance(b, Table) and "decision table" in b.caption]

    project = new_project(model=model)
    rules = {"eliminate": {"probability": 0.95}, "stop_lowest": {"probability": 0.9}}
    by_cohort, by_patient = tables(with_rules(project, decision_table=True, **rules))
    # BOIN's published table for a target of 0.3. A stop that the model decides has no column.
    assert [list(row) for row in by_cohort.rows[:3]] == [
        ["3", "0", "2", "3"],
        ["6", "1", "3", "4"],
        ["9", "2", "4", "5"],
    ]
    assert len(by_patient.rows) == 45
    assert tables(with_rules(project, **rules)) == []


def test_stored_results_that_lack_the_comparator_gain_it():
    alone = simulated(study(), study().designs)
    assert comparison(report_of(alone)) == comparison(report_of(study()))


def test_a_randomised_trial_says_why_it_has_no_comparator():
    project = load("paper-randomised")
    report = report_of(project.edit(scenarios=project.scenarios[:2]), 20)
    assert "BOIN has no control arm, so it cannot be compared." in words(first_page(report))
    assert {len(cells) for cells in comparison(report).values()} == {1}


def test_each_scenario_has_its_grid():
    figures = [
        b.content for b in report_of(study()).blocks if isinstance(b, Figure) and not b.caption
    ]
    panels = [panel for each in figures if isinstance(each, Panels) for panel in each.panels]
    for panel, result in zip(panels, study().results.designs[0].scenarios, strict=True):
        assert panel.title == f"Scenario “{result.name}”"
        for at, look in enumerate(panel.picture.looks.values()):
            assert look.lines == [
                f"{result.selection[at]:.0%}",
                f"true {100 * result.truth[at]:.3g}%",
                f"n = {result.treatment.patients[at]:.1f}",
            ]
            assert bool(look.outline) == (at + 1 in result.correct)


def test_formulas_come_after_the_terms_and_the_references():
    blocks = report_of(study()).blocks
    appendix = blocks.index(Heading("Appendix A. Each scenario", new_page=True))
    formulas = [at for at, b in enumerate(blocks) if getattr(b, "style", "") == "formula"]
    assert min(formulas) > appendix
    for text in ("Overdose. A combination whose true toxicity is above 0.3", "Lin R, Yin G."):
        assert text in words(blocks[:appendix])


def test_sizes_are_printed_while_they_are_current():
    project, designs = study(), study().designs
    runs = finish(simulate_sizes(project, designs, [2, 4], 20, workers=1))
    project = project.edit(sizes=curves_of(project, designs, runs), results=None)
    assert (
        Heading("Sample size", 2)
        in report_of(project.edit(trial=project.trial.edit(cohorts=4))).blocks
    )
    assert Heading("Sample size", 2) not in report_of(with_rules(project)).blocks


def test_particulars_are_kept_and_change_nothing_else(window, open_page, type_into):
    before = load("underway")
    before = before.edit(scenarios=before.scenarios[:1])
    page = open_page(simulated(before, before.designs[:1]), "Design")
    dialog = DesignDialog(page, window.document, window.workers)
    dialog.open()
    type_into(dialog.particulars["date"], "1/12/26", enter=False)
    dialog.start()
    assert "YYYY-MM-DD" in dialog.particulars["date"].error.text()
    for key, text in PARTICULARS.items():
        type_into(dialog.particulars[key], text, enter=False)
        dialog.particulars[key].commit()
    dialog.reject()
    after = window.document.project
    assert after.particulars == study().particulars
    assert (after.log, state_of(after)) == (before.log, state_of(before))
    assert is_current(after, after.results.designs[0])
    marks = {parts.design_fingerprint(each, each.designs[0]) for each in (before, after)}
    assert len(marks) == 1
