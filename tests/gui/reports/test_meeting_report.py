"""The meeting report's first page, and the reports of past meetings."""

import io
import shutil
import subprocess

import pytest
from pypdf import PdfReader

from poblrm.conduct import recommend
from poblrm.editing.starter import new_project
from poblrm.progress import finish
from poblrm.record.checks import record_fingerprint
from poblrm.storage.project_file import load_project, save_project
from poblrm.trial.cohorts import Cohort
from poblrm_gui.main import main
from poblrm_gui.reports.meeting.report import meeting_report, past_report
from poblrm_gui.reports.model import Figure, Table
from poblrm_gui.reports.pdf.writer import pdf_bytes
from poblrm_gui.reports.word.writer import docx_bytes
from support.meetings import corrected, decided, entered, followed
from support.projects import DATA, cohorts, load

SECOND_PAGE = "The recommendation in detail"


def squeezed(text):
    return "".join(text.split())


def pages_of(content):
    return [squeezed(page.extract_text()) for page in PdfReader(io.BytesIO(content)).pages]


def plain(report):
    return report._replace(blocks=[b for b in report.blocks if not isinstance(b, Figure)])


def pages(report):
    return pages_of(finish(pdf_bytes(plain(report))))


def meeting(project):
    return finish(meeting_report(project, recommend(project), "trial.json"))


def long_trial():
    return followed(new_project(), 0, 0, 0, 1, 0, 0, 2, 0, 1, 0, 1, 1, 0, 1)


def wide_grid():
    rows = cohorts(*((arm, 3, int(arm > 9)) for arm in range(1, 16)))
    waiting = Cohort(combination=8, patients=1, dlts=0, pending=2)
    return new_project((5, 3), cohorts=20).with_cohorts([*rows, waiting])


def randomised():
    project = load("paper-randomised")
    for dlts in (0, 0, 1, 0, 2, 1):
        project = entered(project, dlts, control_patients=1)
    return decided(project, 1, "A delayed toxicity is under review. " * 30)


def crowded():
    project = new_project((10, 10), cohorts=120).edit(title="A long title " * 20)
    return project.with_cohorts(cohorts(*((arm, 3, arm % 2) for arm in range(1, 101))))


@pytest.fixture(scope="module", params=[long_trial, wide_grid, randomised, crowded])
def case(request, qapp):
    project = request.param()
    return recommend(project), meeting(project)


def assert_one_page(texts, found):
    first, second, *_ = texts
    wanted = [found.headline, found.shortfall[:60], found.reasons[0][:60], "The data so far"]
    for words in (*wanted, "The committee’s decision", "Signature", "Statistician"):
        assert squeezed(words) in first
    assert squeezed("Pending: 2 on" if found.pending else "No outcome is pending") in first
    assert second.startswith(squeezed(SECOND_PAGE))


def test_the_first_page_holds_all_that_a_committee_needs(case):
    found, report = case
    texts = pages(report)
    assert_one_page(texts, found)
    for words in (*found.reasons, *found.close_calls, *found.warnings):
        assert squeezed(words) in texts[0] + texts[1]


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice to lay the pages out")
def test_it_is_one_page_for_word_too(qapp, tmp_path):
    project = wide_grid()
    (tmp_path / "a.docx").write_bytes(finish(docx_bytes(plain(meeting(project)))))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "a.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert_one_page(pages_of((tmp_path / "a.pdf").read_bytes()), recommend(project))


def test_a_grid_of_one_factor_has_a_report(qapp):
    project = followed(new_project((5,)), 0, 1)
    assert_one_page(pages(meeting(project)), recommend(project))


def test_many_combinations_are_counted_on_the_grid(qapp):
    table = next(b for b in meeting(wide_grid()).blocks if isinstance(b, Table))
    assert [table.headers, *table.rows] == [
        ["Drug A", "1", "2", "3", "4", "5"],
        ("Drug B 3", "1/3", "1/3", "1/3", "1/3", "1/3"),
        ("Drug B 2", "0/3", "0/3", "0/4", "0/3", "1/3"),
        ("Drug B 1", "0/3", "0/3", "0/3", "0/3", "0/3"),
    ]
    assert table.marks == {(1, 3): "accent"}


def test_an_estimate_is_the_same_on_the_first_page_and_in_the_full_table(qapp):
    brief, *tables = (b for b in meeting(load("underway")).blocks if isinstance(b, Table))
    (full,) = (each for each in tables if each.caption.startswith("The estimates"))
    assert len(brief.rows) >= 4
    assert set(brief.rows) <= {(*row[:3], row[-1]) for row in full.rows}


def test_a_past_meeting_has_the_data_and_the_advice_of_its_day(qapp):
    then = decided(followed(new_project(), 0, 0, 0), 2, "Slow clearance")
    now = corrected(followed(entered(then, combination=2), 0, 0, 0), 3, dlts=2)
    number = len(then.log.entries)
    original, again = meeting(then), finish(past_report(now, number - 1, "trial.json"))
    first, *rest = pages(again)
    for words in ("as it stood on 2026-03-02", "have been corrected since", "Slow clearance"):
        assert squeezed(words) in first
    assert squeezed(recommend(then).headline) in first
    assert squeezed("Cohort 3 changed: DLTs from 0 to 2.") in "".join(rest)
    assert record_fingerprint(then) in "".join(rest)

    def tables(report):
        return [b for b in report.blocks if isinstance(b, Table) and b.caption][:-1]

    assert tables(again) == tables(original)
    assert squeezed("corrected since") not in pages(finish(past_report(then, number, "a")))[0]


def test_after_a_correction_the_report_shows_both_kinds_of_advice(qapp):
    project = corrected(followed(new_project(), 0, 0, 0, 0, 1, 0, 1), 3, dlts=2)
    report = meeting(project)
    (table,) = (b for b in report.blocks if isinstance(b, Table) and "order of entry" in b.caption)
    columns = dict(zip(table.headers, zip(*table.rows, strict=True), strict=True))
    assert columns["Advised that day"] == ("As given",) * 7
    assert [bool(each) for each in columns["Would now advise"][:4]] == [False] * 3 + [True]
    assert squeezed("not given the") not in "".join(pages(report))


def test_the_command_makes_a_version_1_meeting_again(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    project = load_project(DATA / "version-1.json")
    save_project(project, tmp_path / "trial.json")
    arguments = ["trial.json", "--report", "meeting", "--output", "a.pdf", "--entry"]
    assert main([*arguments, "3"]) == 2
    assert "these are: 2, 4, 6, 8 and 10" in capsys.readouterr().err
    assert main([*arguments, "6"]) == 0
    first, *rest = pages_of((tmp_path / "a.pdf").read_bytes())
    assert squeezed(project.log.entries[5].shown.headline) in first
    assert squeezed("The figures assume ordering") in "".join(rest)
