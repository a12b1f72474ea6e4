"""The import dialog shows what it read, and changes nothing until it is confirmed."""

import random

import pytest
from openpyxl import Workbook
from PySide6.QtWidgets import QApplication

from poblrm.record.checks import amendments
from poblrm_gui.figures.recommendation.tables import cohort_table
from poblrm_gui.widgets.table import copy_rows
from support.listings.made_up import trial
from support.listings.random_layouts import random_trial
from support.projects import cohorts, load, read_cohorts
from support.window.conduct_page import Key, choose, click, press, underway

ROWS = cohorts((1, 3, 0), (2, 3, 1))


@pytest.fixture
def registry():
    return {"Conduct": "poblrm_gui.pages.conduct.page:ConductPage"}


@pytest.fixture
def read(dialogs):
    """Opens the dialog, and has it read a file, or text from the clipboard."""

    def read(user, source):
        if not QApplication.activeModalWidget():
            click(user.page.toolbar.import_button)
        dialog = user.dialog()
        if isinstance(source, str):
            QApplication.clipboard().setText(source)
            press(Key.Key_V, control=True)
        else:
            dialogs.answer(source)
            click(dialog.file_button)
        user.wait()
        return dialog

    return read


def as_csv(folder):
    text = "Cohort review\r\n\r\nCombination ;Patients;DLTs\r\n1;3;0\r\n2;3,0;1\r\n"
    (folder / "cohorts.csv").write_bytes(text.encode("utf-16"))
    return folder / "cohorts.csv"


def as_workbook(folder):
    book = Workbook()
    book.active.append(["Drug A", "Drug B", "DLT"])
    for level, dlt in [("a1", "no")] * 3 + [("a2", "no"), ("a2", "yes"), ("a2", "no")]:
        book.active.append([level, "b1", dlt])
    book.save(folder / "patients.xlsx")
    return folder / "patients.xlsx"


def as_cells(_):
    return "combination\tpatients\tdlts\n1\t3\t0\n2\t3\t1\n"


@pytest.mark.parametrize("source", [as_csv, as_workbook, as_cells])
def test_a_table_is_previewed_and_then_imported(conduct, read, source, tmp_path):
    user = conduct(load("paper"))
    dialog = read(user, source(tmp_path))
    assert dialog.preview.cohorts.rows == [
        ["1", "1: Drug A a1 + Drug B b1", "0/3"],
        ["2", "2: Drug A a2 + Drug B b1", "1/3"],
    ]
    assert dialog.notice.text() == "Read 2 cohorts, with 1 DLT in 6 evaluable patients."
    assert user.cohorts == ()
    press(Key.Key_Return)
    user.come_back()
    assert (user.cohorts, user.events) == (ROWS, ["lock", "recommendation"])


def test_a_bad_file_names_its_rows_and_imports_nothing(conduct, read, tmp_path):
    user = conduct(load("paper"))
    assert read(user, as_cells(None)).confirm.isEnabled()
    (tmp_path / "bad.csv").write_text("combination,patients,dlts\n1,3,0\n2,3,4\n12,3,0\n2,3,\n")
    dialog = read(user, tmp_path / "bad.csv")
    lines = dialog.problems.toPlainText().splitlines()
    for row, cause in ((3, "more DLTs"), (4, "12"), (5, "blank")):
        assert any(f"row {row}" in line and cause in line for line in lines)
    assert (dialog.confirm.isEnabled(), dialog.preview.isVisible()) == (False, False)
    press(Key.Key_Escape)
    assert not user.page.document.modified


def test_a_cumulative_table_adds_only_what_is_new(conduct, read):
    user = conduct(underway(load("paper"), (1, 3, 0)))
    click(read(user, as_cells(None)).confirm)
    assert (user.cohorts, amendments(user.page.project)) == (ROWS, [])


def test_a_table_that_disagrees_needs_a_choice_and_replacing_is_an_amendment(
    conduct, read, dialogs
):
    user = conduct(underway(load("paper"), (1, 3, 1)))
    dialog = read(user, as_cells(None))
    assert not dialog.confirm.isEnabled()
    choose(dialog.mode, ROWS)
    dialogs.answer("Database lock")
    click(dialog.confirm)
    assert (user.cohorts, amendments(user.page.project)[0].reason) == (ROWS, "Database lock")


def test_a_doubtful_column_is_asked_about_once(conduct, read):
    user = conduct(load("paper"))
    dialog = read(user, "Combination\tAnzahl\tDLT\n1\t3\t0\n")
    assert (dialog.confirm.isEnabled(), dialog.columns.fields["Anzahl"].hasFocus()) == (False, True)
    choose(dialog.columns.fields["Anzahl"], "patients")
    user.wait()
    assert [field.value() for field in dialog.columns.fields.values()] == [
        "combination",
        "patients",
        "dlts",
    ]
    click(dialog.confirm)
    user.come_back()
    user.page._append(ROWS[1])
    click(read(user, "Combination\tAnzahl\tDLT\n1\t3\t0\n2\t3\t1\n2\t4\t0\n").confirm)
    assert user.cohorts == ROWS + cohorts((2, 4, 0))


def test_a_column_can_be_read_otherwise_and_the_choice_forgotten(conduct, read):
    user = conduct(load("paper"))
    dialog = read(user, "Combination\tTreated\tEvaluable\tDLTs\n1\t4\t3\t1\n")
    for meaning, counts in (("ignore", "1/4"), ("", "1/3")):
        choose(dialog.columns.fields["Evaluable"], meaning)
        user.wait()
        assert dialog.preview.cohorts.rows[0][2] == counts
    click(dialog.confirm)
    assert user.page.project.conduct.columns == ()


def test_hidden_rows_are_asked_about(conduct, read, tmp_path):
    book = Workbook()
    for row in (["combination", "patients", "dlts"], [1, 3, 0], [9, 3, 3], [2, 3, 1]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.save(tmp_path / "filtered.xlsx")
    user = conduct(load("paper"))
    dialog = read(user, tmp_path / "filtered.xlsx")
    assert not dialog.confirm.isEnabled()
    choose(dialog.questions["hidden-rows"], "skip")
    user.wait()
    assert "Left out, as hidden: row 3." in dialog.notice.text()
    click(dialog.confirm)
    assert user.cohorts == ROWS


def test_next_months_listing_is_shown_patient_by_patient(conduct, read):
    user = conduct(load("paper"))
    header = "patient,combination,dlt\n"
    click(read(user, header + "1,1,no\n2,1,pending\n").confirm)
    user.come_back()
    march = user.cohorts
    dialog = read(user, header + "1,1,no\n2,1,yes\n3,1,pending\n")
    assert dialog.preview.changes.isVisible()
    assert dialog.preview.changes.rows == [
        ["Changed", "1", "1: Drug A a1 + Drug B b1", "2", "pending", "DLT"],
        ["New", "1", "1: Drug A a1 + Drug B b1", "3", "", "pending"],
    ]
    assert (dialog.confirm.isEnabled(), dialog.mode.editor.count(), user.cohorts) == (
        True,
        1,
        march,
    )
    press(Key.Key_Escape)


@pytest.mark.parametrize("randomised", [False, True])
def test_a_copied_table_of_cohorts_imports_unchanged(randomised, qapp):
    project = trial(randomised)
    rng = random.Random(2)
    for _ in range(10):
        made = [
            each.edit(
                listing=(),
                note=rng.choice(["", "=late", "1/2"]),
                override_reason=rng.choice(["", "PK"]),
            )
            for each in random_trial(rng, project)
        ]
        sheet = cohort_table(project, made)
        copy_rows([sheet.headers, *sheet.rows])
        assert list(read_cohorts(qapp.clipboard().text(), project)) == made
