"""The Simulate page, driven by keys and clicks."""

import csv
import math
from functools import cache

import openpyxl
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QApplication, QScrollArea

from poblrm import __version__
from poblrm.editing import edits
from poblrm.errors import InputError
from poblrm.progress import finish
from poblrm.project.comparison import comparator
from poblrm.scenario_sets.on_target import sample_set
from poblrm.simulation.inputs import check_room
from poblrm.simulation.listed import list_trials
from poblrm.simulation.run import simulate
from poblrm.storage.project_file import parse_project, project_text
from poblrm_gui.reports.characteristics import characteristics_blocks
from poblrm_gui.reports.model import Table
from poblrm_gui.reports.result_tables import result_tables
from poblrm_gui.reports.stored import why_none
from support.grids import make_grid, make_project
from support.measures import add_made_up_measure
from support.projects import load
from support.window.widgets import legend

Key, LEFT = Qt.Key, Qt.MouseButton.LeftButton
CTRL = Qt.KeyboardModifier.ControlModifier
TRIALS, SEED = 60, 7
LONG = 300_000
"""Milliseconds. The first run on a machine compiles the kernels."""


@cache
def study():
    paper = load("paper")
    designs = [paper.design("POBLRM-pseudo"), paper.design("POCRM")]
    return paper.edit(designs=designs, scenarios=paper.scenarios[1:4])


def with_results(project, designs=None):
    run = simulate(project, designs or [*project.designs, None], TRIALS, SEED, workers=1)
    return project.edit(results=finish(run))


@cache
def simulated():
    return with_results(study())


@pytest.fixture
def page(open_page):
    return open_page(simulated(), "Simulate")


@pytest.fixture
def start(open_page, qtbot, type_into):
    def start(project, trials):
        page = open_page(project, "Simulate")
        type_into(page.settings.trials, trials)
        qtbot.mouseClick(page.settings.run_button, LEFT)
        assert page.progress.isVisible()
        return page

    return start


def wait(qtbot, page):
    qtbot.waitUntil(lambda: not page.workers.busy, timeout=LONG)


def test_a_comparison_from_the_keyboard_is_the_engines(open_page, qtbot, type_into):
    page = open_page(study(), "Simulate")
    assert page.no_results.isVisible()
    for _ in range(12):
        if not page.settings.designs.hasFocus():
            qtbot.keyClick(QApplication.focusWidget(), Key.Key_Tab)
    assert page.settings.ticked() == ["POBLRM-pseudo", "POCRM", "BOIN"]
    for key in (Key.Key_Home, Key.Key_Down, *(Key.Key_Down, Key.Key_Space) * 2):
        qtbot.keyClick(QApplication.focusWidget(), key)
    type_into(page.settings.trials, str(TRIALS))
    type_into(page.settings.seed, str(SEED), enter=False)
    qtbot.keyClick(QApplication.focusWidget(), Key.Key_R, CTRL)
    qtbot.waitUntil(lambda: page.project.results is not None, timeout=LONG)
    assert page.project.results.edit(seconds=0) == simulated().results.edit(seconds=0)
    assert legend(page.tabs.open("Summary").plot) == ["POBLRM-pseudo", "POCRM", "Benchmark"]
    qtbot.keyClick(QApplication.focusWidget(), Key.Key_Z, CTRL)
    assert page.project == study()
    assert page.no_results.isVisible()


def test_a_new_project_compares_both_designs_with_boin_and_a_long_list_its_first(window, open_page):
    window.files.new()
    ticked = open_page(window.document.project, "Simulate").settings.ticked()
    assert ticked == ["All-orderings POBLRM", "POBLRM", "BOIN"]
    assert open_page(load("paper"), "Simulate").settings.ticked() == ["POBLRM", "BOIN"]


def test_boin_is_compared_with_no_set_up(start, qtbot):
    page = start(study(), "60")
    wait(qtbot, page)
    assert page.project.designs == study().designs
    assert not page.stale.isVisible()
    _, _, boin = page.project.results.designs
    means = page.tabs.open("Summary").table.rows[2]
    assert (means[0], means[5]) == ("BOIN", f"{boin.patients_at_overdose:.1f}")
    assert means[6].startswith(f"{100 * boin.raised_after_toxicity:.1f} ±")


def test_sizes_are_compared_and_outlast_the_choice_of_one(open_page, qtbot, type_into):
    page = open_page(study(), "Simulate")
    page.settings.tick(["POBLRM-pseudo", "BOIN"])
    type_into(page.settings.trials, "30")
    for text, words in (("4, x", "whole number"), ("4, 400", "from 1 to 333"), ("6; 3", "")):
        type_into(page.settings.cohorts, text)
        qtbot.mouseClick(page.settings.sizes_button, LEFT)
        assert words in page.settings.cohorts.error.text()
        assert page.running == (not words)
    wait(qtbot, page)
    assert page.tabs.front == "Sample size"
    view, shorter = page.tabs.open("Sample size"), study().edit(trial=study().trial.edit(cohorts=6))
    (boin,) = finish(simulate(shorter, [comparator(shorter)], 30)).designs
    assert view.table.rows[3][:3] == ["BOIN", "6", "18"]
    assert view.table.rows[3][4].startswith(f"{100 * boin.pcs_arithmetic.value:.1f} ±")
    assert legend(view.plots["treated_at_overdose"]) == ["POBLRM-pseudo", "BOIN", "Planned"]
    assert parse_project(project_text(page.project).encode()) == page.project
    page.edit(page.project.edit(trial=shorter.trial), "Shorten")
    assert not view.stale.isVisible()
    page.edit(edits.delete_items(page.project, "scenarios", [0]), "Delete")
    assert "Out of date" in view.stale.text()


def test_many_scenarios_are_named_from_the_worst(open_page):
    project = make_project(make_grid((4, 4)), "pocrm", cohorts=4)
    project = with_results(project.edit(scenarios=sample_set(project, 30)), project.designs)
    page, scenarios = open_page(project, "Simulate"), project.results.designs[0].scenarios
    plots = page.tabs.open("Summary").plot, page.tabs.open("Overdosing").selects
    for plot, key in zip(plots, (lambda s: s.pcs, lambda s: -s.selects_overdose), strict=True):
        worst = [each.name for each in sorted(scenarios, key=key)[:25]]
        assert plot.item.getAxis("bottom").names == worst


def test_with_no_scenarios_the_page_leads_to_them(open_page, qtbot, window):
    page = open_page(study().edit(scenarios=()), "Simulate")
    assert not page.settings.run_button.isEnabled()
    qtbot.mouseClick(page.no_scenarios.button, LEFT)
    assert window.workspace.current.name == "Scenarios"


def test_bad_settings_are_explained_at_their_fields(page, qtbot, type_into):
    type_into(page.settings.trials, "10,000,001")
    type_into(page.settings.seed, "x")
    page.settings.tick([])
    qtbot.mouseClick(page.settings.run_button, LEFT)
    assert not page.running
    assert page.settings.trials.error.text() == "Must be from 1 to 10,000,000."
    assert "whole number" in page.settings.seed.error.text()
    assert page.settings.error.isVisible()


def test_cancelling_keeps_the_earlier_results(start, qtbot):
    page = start(simulated(), "10,000,000")
    qtbot.waitUntil(lambda: page.progress.time_left.text().endswith("left"), timeout=LONG)
    assert not page.settings.run_button.isEnabled()
    qtbot.mouseClick(page.progress.cancel_button, LEFT)
    wait(qtbot, page)
    assert page.project == simulated()
    assert not page.progress.isVisible()
    assert page.settings.run_button.isEnabled()


def test_closing_the_window_ends_the_run(start, qtbot, window):
    page = start(study(), "10,000,000")
    qtbot.waitUntil(lambda: page.progress.bar.maximum() > 0, timeout=LONG)
    job = page.progress.job
    assert window.close()
    assert job.isFinished()
    assert not window.workers.busy


def test_an_edit_during_a_run_is_kept_and_dates_the_results(start, qtbot, window):
    page = start(study(), "60")
    window.document.edit(edits.delete_items(study(), "scenarios", [0]), "Delete")
    window.show_page("Scenarios")
    qtbot.waitUntil(lambda: page.project.results is not None, timeout=LONG)
    assert window.workspace.current.name == "Scenarios"
    window.show_page("Simulate")
    assert len(page.project.scenarios) == 2
    assert len(page.tabs.open("By scenario").table.rows) == 3
    assert "the scenarios changed" in page.stale.text()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda p: p.edit(trial=p.trial.edit(cohorts=5)), "the trial's settings changed"),
        (lambda p: edits.change_item(p, "scenarios", 0, correct=[9]), "a correct answer"),
        (lambda p: edits.delete_items(p, "designs", [1]), 'Out of date for "POCRM"'),
        (lambda p: edits.delete_items(p, "orderings", [1]), "the orderings changed"),
        (lambda p: p.edit(scenarios=()), "Add scenarios"),
    ],
)
def test_results_are_out_of_date_until_the_change_is_undone(change, words, page):
    page.edit(page.project.edit(title="No input"), "Rename")
    assert not page.stale.isVisible()
    page.edit(change(page.project), "Change")
    assert page.stale.isVisible()
    assert words in page.stale.text()
    page.document.history.undo()
    assert not page.stale.isVisible()


def test_results_are_saved_and_reopened(start, qtbot, window, dialogs, tmp_path):
    page = start(study(), "60")
    wait(qtbot, page)
    results, shown = page.project.results, page.tabs.open("Summary").table.rows
    dialogs.answer(tmp_path / "p.json")
    qtbot.keyClick(QApplication.focusWidget(), Key.Key_S, CTRL)
    assert window.files.close()
    assert window.files.open(tmp_path / "p.json")
    page = window.show_page("Simulate")
    assert page.project.results == results
    assert page.tabs.open("Summary").table.rows == shown
    assert f"60 trials, seed {study().seed}, POBLRM {__version__}" in page.provenance.text()
    assert not page.stale.isVisible()


def test_the_tables_hold_the_results(page, qtbot):
    first, second, _ = simulated().results.designs
    pcs = [each.pcs for each in second.scenarios]
    means = page.tabs.open("Summary").table.rows[1]
    assert means[1].startswith(f"{100 * math.prod(pcs) ** (1 / 3):.1f} ±")
    assert means[2].startswith(f"{100 * sum(pcs) / 3:.1f} ±")
    margin = 196 * math.sqrt(pcs[0] * (1 - pcs[0]) / TRIALS)
    assert page.tabs.open("By scenario").table.rows[0][2] == f"{100 * pcs[0]:.1f} ± {margin:.1f}"
    gap = sum(pcs) - sum(each.pcs for each in first.scenarios)
    row = page.tabs.open("Differences").table.rows[0]
    assert row[:3] == ["POCRM", "POBLRM-pseudo", f"{100 * gap / 3:+z.2f}"]
    table, result = page.tabs.open("By arm").table, second.scenarios[1]
    assert table.headers[3] == "2\na2\nb1"
    qtbot.keyClick(page.tabs.choices.design.editor, Key.Key_Down)
    given = result.treatment
    for values in ([100 * share for share in result.selection], given.patients, given.dlts):
        assert table.rows[1][2:11] == [f"{value:.1f}" for value in values]
        qtbot.keyClick(page.tabs.choices.by_arm.editor, Key.Key_Down)
    row = page.tabs.open("Size and stopping").table.rows[1]
    assert row[1:4] == ["45.0", f"{sum(given.dlts):.1f}", "100.0%"]


def test_the_benchmarks_pcs_always_comes_with_its_caution(page):
    page.tabs.choices.design.set_value(2)
    for title in ("Summary", "Differences", "By scenario", "Dose grid", "By arm"):
        assert "not a strict bound" in page.tabs.open(title).note.text()


def test_a_scenario_is_picked_from_the_plot_or_a_table(page, qtbot):
    plot = page.tabs.open("Summary").plot
    plot.grab()
    spot = plot.view.mapFromScene(plot.item.getViewBox().mapViewToScene(QPointF(2, 0.2)))
    qtbot.mouseClick(plot.view.viewport(), LEFT, pos=spot)
    assert page.tabs.choices.scenario.value() == 2
    table = page.tabs.open("By arm").table
    table.select_row(1)
    qtbot.keyClick(table, Key.Key_Return)
    assert page.tabs.bar.tabText(page.tabs.bar.currentIndex()) == "Dose grid"
    looks = page.tabs.open("Dose grid").grid.picture.looks
    selection = simulated().results.designs[0].scenarios[1].selection
    assert tuple(look.value for look in looks.values()) == selection
    assert [arm for arm, look in looks.items() if look.badge] == [2]


@pytest.mark.parametrize("kind", ["randomised", "benchmark alone", "many scenarios"])
def test_every_tab_fits_the_screen(kind, open_page, qtbot):
    project = make_project(make_grid((3, 3, 2)), "pocrm", cohorts=4)
    project = project.edit(scenarios=sample_set(project, 30))
    if kind == "randomised":
        project = load("paper-randomised")
        project = project.edit(scenarios=project.scenarios[:2])
    designs = [None] if kind == "benchmark alone" else [project.designs[-1], None]
    page = open_page(with_results(project, designs), "Simulate")
    page.edit(edits.add_scenario(page.project), "Add")
    frame = next(area for area in page.window().findChildren(QScrollArea) if area.widget() is page)
    seen = set()
    for _ in range(page.tabs.bar.count()):
        page.grab()
        qtbot.wait(1)
        assert frame.verticalScrollBar().maximum() == frame.horizontalScrollBar().maximum() == 0
        seen.add(page.tabs.bar.currentIndex())
        qtbot.keyClick(page.tabs.bar, Key.Key_Right)
    assert len(seen) == (6 if kind == "benchmark alone" else 7)


def test_exports_read_back_and_say_when_they_are_out_of_date(page, qtbot, dialogs, tmp_path):
    dialogs.answer(tmp_path / "r.xlsx", tmp_path / "r.csv", tmp_path / "missing" / "r.csv")
    qtbot.mouseClick(page.export_button, LEFT)
    page.edit(edits.add_scenario(page.project), "Add")
    for _ in range(2):
        qtbot.mouseClick(page.export_button, LEFT)
        wait(qtbot, page)
    assert "cannot be saved" in page.failure.text()
    pcs = [each.pcs for design in simulated().results.designs for each in design.scenarios]
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert [row[2] for row in book["By scenario"].values][1:] == pcs
    header, first = list(book["By scenario"].values)[:2]
    given = simulated().results.designs[0].scenarios[0].treatment
    for key in ("patients_at_overdose", "raised_after_toxicity"):
        assert first[header.index(key)] == pytest.approx(getattr(given, key))
    assert list(book["Run"].values)[1] == (TRIALS, str(SEED), __version__)
    with (tmp_path / "r.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["measure"] == "pcs"]
    assert [float(row["value"]) for row in rows] == pcs
    assert rows[0]["note"].startswith("Out of date")


def test_a_run_too_large_to_save_is_refused_before_it_starts():
    project = make_project(make_grid((10, 10)))
    row = {"toxicity": [0.5] * 100}
    project = project.edit(scenarios=[row | {"name": str(at)} for at in range(1000)])
    check_room(project, 5)
    with pytest.raises(InputError, match="at most 5 designs"):
        check_room(project, 6)


def test_the_room_that_is_allowed_for_results_is_enough(monkeypatch):
    taken = len(project_text(simulated())) - len(project_text(study()))
    monkeypatch.setattr("poblrm.limits.FILE_BYTES", taken)
    with pytest.raises(InputError, match="too large"):
        check_room(study(), 3)


def test_an_example_trial_is_one_of_those_simulated(page, qtbot):
    project, choices = page.project, page.tabs.choices
    page.tabs.open("Dose grid")
    for field in (choices.design, choices.scenario, choices.example, choices.example):
        qtbot.keyClick(field.editor, Key.Key_Down)
    wait(qtbot, page)
    view = page.tabs.open("Dose grid")
    listed = finish(list_trials(project, project.designs[1], 2, SEED))
    trial = [row for row in listed if (row.scenario, row.trial) == (project.scenarios[1].name, 2)]
    assert list(view.grid.picture.path) == [row.combination for row in trial]
    assert view.grid.picture.looks[trial[-1].decision].badge == "Selected"
    assert view.table.model().rowCount() == len(trial)
    page.edit(project.edit(scenarios=project.scenarios[:1]), "Delete")
    qtbot.waitUntil(lambda: "out of date" in view.note.text())
    assert not view.grid.picture.path


def test_a_measure_added_to_the_table_is_in_the_window_and_the_report(open_page, monkeypatch):
    measure = add_made_up_measure(monkeypatch)
    page, results = open_page(simulated(), "Simulate"), simulated().results
    values = [max(each.treatment.patients) for each in results.designs[0].scenarios]
    cells, mean = [f"{value:.1f}" for value in values], f"{sum(values) / 3:.1f}"
    table = page.tabs.open("Summary").table
    assert table.headers[-1] == "Fullest\narm"
    assert [table.rows[0][-1], table.rows[2][-1]] == [mean, "–"]
    page.tabs.choices.measure.set_value(measure)
    view = page.tabs.open("By scenario")
    assert view.table.headers[1] == "POBLRM-pseudo (patients)"
    assert [row[1] for row in view.table.rows] == cells
    assert measure.explanation in view.note.text()

    blocks = characteristics_blocks(simulated(), study().designs[0], results)
    means = next(block for block in blocks if isinstance(block, Table))
    assert means.rows[0][-1] == mean
    appendix = next(result_tables(results, 1))
    assert [row[appendix.headers.index(measure.title)] for row in appendix.rows] == cells


def test_a_measure_with_no_mean_is_beside_the_sample_size(open_page, monkeypatch):
    add_made_up_measure(monkeypatch, averages=())
    page = open_page(simulated(), "Simulate")
    assert "Fullest\narm" not in page.tabs.open("Summary").table.headers
    table = page.tabs.open("Size and stopping").table
    fullest = max(simulated().results.designs[0].scenarios[0].treatment.patients)
    assert (table.headers[3], table.rows[0][3]) == (
        "Patients at the fullest\narm",
        f"{fullest:.1f}",
    )


def test_what_puts_results_out_of_date_is_named_and_is_never_the_release(open_page):
    project = simulated().edit(results=simulated().results.edit(version="0.0.1"))
    page = open_page(project, "Simulate")
    assert not page.stale.isVisible()
    shorter = project.edit(trial=project.trial.edit(cohorts=5))
    page.edit(shorter, "Shorten")
    assert page.stale.text() == (
        "Out of date: the trial's settings changed after this run. Run again to update."
    )
    in_report = why_none(shorter, shorter.designs[0])
    assert in_report.endswith("After it was run, the trial's settings changed.")
    reordered = edits.delete_items(project, "orderings", [1])
    assert why_none(reordered, project.designs[0]).endswith("a design or the orderings changed.")
