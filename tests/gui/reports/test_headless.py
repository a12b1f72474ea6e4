"""`poblrm-gui PROJECT --report`."""

import os
import subprocess
import sys
from pathlib import Path

import docx
import pytest
from pypdf import PdfReader

from poblrm.conduct import recommend
from poblrm.storage.project_file import save_project
from poblrm_gui import preferences
from poblrm_gui.main import main
from support.projects import load


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project = load("underway")
    save_project(
        project.edit(scenarios=project.scenarios[:2], results=None), tmp_path / "trial.json"
    )
    return tmp_path / "trial.json"


def test_a_meeting_report_needs_no_display_and_leaves_the_project_alone(path):
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    environment |= {"QT_QPA_PLATFORM": "xcb"} if sys.platform == "linux" else {}
    before, arguments = (
        path.read_bytes(),
        ["trial.json", "--report", "meeting", "--output", "a.PDF"],
    )
    done = subprocess.run(
        [sys.executable, "-m", "poblrm_gui", *arguments], env=environment, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    pages = PdfReader("a.PDF").pages
    assert recommend(load("underway")).headline in " ".join(pages[0].extract_text().split())
    assert any(page.images for page in pages)
    assert (path.read_bytes(), set(path.parent.iterdir())) == (
        before,
        {path, path.with_name("a.PDF")},
    )


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        (["meeting"], "Meeting report"),
        (["design"], "10,000"),
        (["design", "--trials", "123"], "123 "),
    ],
)
def test_either_report_is_written_for_word(path, more, expected):
    assert main(["trial.json", "--output", "a.docx", "--report", *more]) == 0
    document = docx.Document("a.docx")
    assert expected in "\n".join(each.text for each in document.paragraphs)
    assert document.inline_shapes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("trial.json --report meeting --output a.txt", "a.txt: must end in .pdf or .docx"),
        ("trial.json --report meeting --output gone/a.pdf", "its folder does not exist"),
        ("absent.json --report meeting --output a.pdf", "absent.json: cannot be read"),
        ("trial.json --report design --output a.pdf --design X", 'no design named "X"'),
        ("trial.json --report design --output a.pdf --trials 0", "trials"),
        ("trial.json --report meeting --output a.pdf --design X", "for the design report"),
        ("trial.json --report minutes --output a.pdf", "invalid choice"),
        ("trial.json --report meeting", "needs a PROJECT and --output"),
        ("--report meeting --output a.pdf", "needs a PROJECT and --output"),
        ("trial.json --output a.pdf", "needs --report"),
    ],
)
def test_bad_input_gives_status_2_and_writes_nothing(path, capsys, arguments, message):
    try:
        status = main(arguments.split())
    except SystemExit as stop:
        status = stop.code
    assert (status, list(path.parent.iterdir())) == (2, [path])
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("module", ["headless", "pdf.writer"])
@pytest.mark.parametrize("console", [True, False])
def test_an_unexpected_error_gives_status_1_and_is_logged(
    path, capsys, monkeypatch, qapp, module, console
):
    """One that left `main` would become a dialog in the installed Windows program."""
    monkeypatch.setitem(sys.modules, f"poblrm_gui.reports.{module}", None)
    with monkeypatch.context() as patch:
        if not console:
            patch.setattr(sys, "stderr", None)
        status = main(["trial.json", "--report", "meeting", "--output", "a.pdf"])
    assert (status, list(path.parent.iterdir())) == (1, [path])
    assert not any(widget.isVisible() for widget in qapp.topLevelWidgets())
    log = Path(preferences.user_folders().user_log_dir) / "errors.log"
    assert f"import of poblrm_gui.reports.{module}" in log.read_text(encoding="utf-8")
    message = f"wrote no report.\nThe details are in {log}\n"
    assert capsys.readouterr().err.endswith(message) == console
