import math
import re
from datetime import datetime

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QImage

from poblrm.progress import Progress
from poblrm.self_check.record import Check, Record
from poblrm_gui.help import pages, verify
from poblrm_gui.help.manual import Manual
from poblrm_gui.help.verify import VerifyDialog
from poblrm_gui.shell.about import AboutDialog
from poblrm_gui.theme.colours import DARK
from poblrm_gui.theme.current import theme
from poblrm_resources import MANUAL

FILLER = "Words.\n\n" * 80


def choose(window, text, kind):
    next(action for action in window.findChildren(QAction) if action.text() == text).trigger()
    return window.findChild(kind)


@pytest.fixture
def manual(window, tmp_path, qtbot):
    texts = {
        "README": "| Page |\n|---|\n| [First](one.md) |\n| [Second](two.md) |\n| [Lost](no.md) |",
        "one": "# One\n\n[Onward](two.md#the-far-end) [site](https://example.org/a) <b>raw</b>",
        "two": f"# Two\n\n[Down](#the-far-end)\n\n![A picture](wide.png)\n\n{FILLER}"
        f"## The `far` end\n\nA needle in\na **stack**.\n\n{FILLER}",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.md").write_text(text)
    picture = QImage(3000, 300, QImage.Format.Format_RGB32)
    picture.fill("red")
    picture.save(str(tmp_path / "wide.png"))
    manual = Manual(window, tmp_path)
    with qtbot.waitExposed(manual):
        manual.show()
    return manual


def click_link(qtbot, reader, words):
    cursor = reader.document().find(words)
    cursor.setPosition(cursor.position() - 2)
    place = reader.cursorRect(cursor).center()
    qtbot.mouseClick(reader.viewport(), Qt.MouseButton.LeftButton, pos=place)


def top_line(reader):
    return reader.cursorForPosition(QPoint(30, 8)).block().text()


def test_links_lead_to_pages_and_headings_and_back(manual, qtbot):
    titles = [manual.contents.item(row).text() for row in range(manual.contents.count())]
    assert titles == ["Contents", "First", "Second"]
    assert not manual.back.isEnabled()
    click_link(qtbot, manual.reader, "First")
    assert manual.contents.currentRow() == 1
    click_link(qtbot, manual.reader, "Onward")
    assert (manual.contents.currentRow(), top_line(manual.reader)) == (2, "The far end")
    manual.back.click()
    assert "Onward site (https://example.org/a) <b>raw</b>" in manual.reader.toPlainText()
    assert manual.reader.toHtml().count("<a href") == 1
    manual.contents.setCurrentRow(2)
    click_link(qtbot, manual.reader, "Down")
    assert top_line(manual.reader) == "The far end"


def test_a_picture_fits_at_any_width_and_in_any_theme(manual, qtbot):
    manual.go("two.md")
    reader = manual.reader
    manual.resize(700, 500)
    qtbot.waitUntil(lambda: reader.width() < 500 and not reader.horizontalScrollBar().maximum())
    theme().set_mode("dark")
    assert DARK.accent in reader.toHtml()
    shot = reader.viewport().grab().toImage()
    assert "#ff0000" in {shot.pixelColor(300, y).name() for y in range(shot.height())}


def test_search_lists_the_pages_and_finds_the_place(manual, qtbot):
    qtbot.keyClicks(manual.search, "NEEDLE")
    assert [manual.contents.isRowHidden(row) for row in range(3)] == [True, True, False]
    qtbot.keyClick(manual.search, Qt.Key.Key_Return)
    assert manual.reader.textCursor().selectedText() == "needle"
    qtbot.keyClicks(manual.search, "s")
    assert manual.nothing.isVisible()


@pytest.mark.parametrize("phrase", ["in a stack", "the far end"])
def test_search_finds_a_phrase_across_line_breaks_and_marks(manual, qtbot, phrase):
    qtbot.keyClicks(manual.search, phrase)
    assert [manual.contents.isRowHidden(row) for row in range(3)] == [True, True, False]


def test_the_menu_opens_one_manual(window):
    manual = choose(window, "&Manual", Manual)
    assert manual.reader.toPlainText().startswith("POBLRM manual")
    choose(window, "&Walk-through", Manual)
    assert window.findChildren(Manual) == [manual]
    assert manual.reader.source().path() == "walkthrough.md"


def test_every_page_is_listed_and_its_headings_and_pictures_exist():
    files = {path.name for path in MANUAL.glob("*.md")}
    assert {entry.file for entry in pages.contents(MANUAL)} == files
    shown = {file: pages.html(MANUAL, file) for file in files}
    for file, text in shown.items():
        for page, heading in re.findall(r'href="([^"#]*)#([^"]*)"', text):
            assert f'id="{heading}"' in shown[page or file], f"{file} links to {page}#{heading}"
        for picture in re.findall(r'src="([^"]*)"', text):
            assert (MANUAL / picture).is_file(), f"{file} shows {picture}"


def test_no_page_links_to_a_missing_one():
    # The viewer shows such a link as plain text, so nobody would notice.
    texts = (path.read_text(encoding="utf-8") for path in MANUAL.glob("*.md"))
    linked = {name for text in texts for name in re.findall(r"\]\(([\w-]+\.md)", text)}
    assert [name for name in sorted(linked) if not (MANUAL / name).is_file()] == []


def test_about_gives_versions_and_licences(window):
    about = choose(window, "&About POBLRM", AboutDialog)
    assert re.search(r"NumPy 2.*Qt 6", about.versions.text())
    texts = {}
    for row in range(about.libraries.count()):
        about.libraries.setCurrentRow(row)
        texts[about.libraries.currentItem().text().split()[0]] = about.licence.toPlainText()
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in texts["PySide6_Essentials"]
    assert "Redistribution and use" in texts["llvmlite"]
    assert all(texts.values())
    assert "pytest" not in texts
    about.reject()


@pytest.mark.parametrize(("difference", "level"), [(0.0, "info"), (math.nan, "error")])
def test_verify_shows_the_outcome_and_saves_it(
    window, dialogs, qtbot, monkeypatch, tmp_path, difference, level
):
    record = Record((Check("POCRM", "Estimates", difference, 0.001),), datetime.now(), 1, {})
    monkeypatch.setattr(verify, "self_check", lambda: record)
    dialog = choose(window, "&Verify installation…", VerifyDialog)
    qtbot.waitUntil(dialog.save_button.isEnabled)
    assert (dialog.verdict.text(), dialog.verdict.level) == (record.verdict, level)
    assert dialog.table.rows[0][-1] == {"info": "pass", "error": "FAIL"}[level]
    dialogs.answer(tmp_path / "absent" / "record.txt", "OK", tmp_path / "record")
    dialog.save_button.click()
    assert "cannot be saved" in dialogs.messages[0]
    dialog.save_button.click()
    assert (tmp_path / "record.txt").read_text(encoding="utf-8") == record.text
    dialog.reject()


def test_closing_verify_stops_its_work(window, qtbot, monkeypatch):
    def endless():
        while True:
            yield Progress(1, 2)

    monkeypatch.setattr(verify, "self_check", endless)
    dialog = choose(window, "&Verify installation…", VerifyDialog)
    qtbot.waitUntil(lambda: dialog.progress.bar.value() > 0)
    dialog.reject()
    qtbot.waitUntil(lambda: not window.workers.busy)
