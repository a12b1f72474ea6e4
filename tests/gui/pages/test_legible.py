"""What a room must be able to read: the headline, whole doses, every cohort, and plot lines."""

import pytest
from PySide6.QtCore import QEvent, QPointF
from PySide6.QtGui import QAction, QImage, QPainter
from PySide6.QtWidgets import QApplication, QTableView, QWidget

from poblrm.editing.starter import new_project
from poblrm_gui.help.manual import Manual
from poblrm_gui.pages.registry import PAGES
from poblrm_gui.theme.colours import LIGHT
from poblrm_gui.theme.current import TEXT_SIZE, font, theme
from poblrm_gui.widgets.combo import ComboBox
from poblrm_gui.widgets.plot.frame import Plot
from support.projects import load
from support.window.conduct_page import click, underway, words


def long_names():
    factors = [
        {"name": "Neratinib", "levels": ["120", "160", "200"], "unit": "mg"},
        {"name": "Temsirolimus by weekly infusion", "levels": ["25", "50", "75"], "unit": "mg"},
    ]
    return load("paper").edit(grid={"factors": factors})


def test_a_change_of_theme_changes_no_font(conduct):
    user = conduct(load("underway"))
    user.visit("pathways")

    def fonts():
        QApplication.processEvents()
        return [(w.font().pixelSize(), w.font().bold()) for w in user.page.findChildren(QWidget)]

    before = fonts()
    theme().set_mode("dark")
    assert fonts() == before
    assert user.page.banner.headline.font().pixelSize() >= 24


def test_tables_keep_their_size_where_the_system_has_a_smaller_font_for_them(qapp, monkeypatch):
    def as_on_windows(sheet):
        QApplication.setStyleSheet(qapp, sheet)
        qapp.setFont(font(11), "QAbstractItemView")

    monkeypatch.setattr(qapp, "setStyleSheet", as_on_windows)
    theme().set_mode("dark")
    assert QTableView().font().pixelSize() == TEXT_SIZE


def test_a_list_of_combinations_shows_its_choice_whole(conduct):
    user = conduct(long_names())
    for field in (user.page.side.entry.form.combination, user.visit("pathways").first):
        field.set_value(9)
        QApplication.processEvents()
        box, face = field.editor, field.editor.face
        assert face.text().split() == box.currentText().split()
        assert face.text().endswith("75 mg")
        assert face.heightForWidth(face.width()) <= face.height()
        assert box.rect().contains(face.geometry())


def test_any_other_list_drops_whole_words_and_says_so(shown):
    box, text = ComboBox(), "Neratinib 200 mg + Temsirolimus 75 mg"
    box.addItem(text)
    shown(box)
    seen = set()
    for width in range(140, 420, 2):
        box.resize(width, 28)
        QApplication.processEvents()
        seen.add(box.face.text())
        assert box.face.sizeHint().width() <= box.face.width() + 1
    assert text in seen
    assert len(seen) > 3
    assert all(each[-1] == "…" and text.startswith(f"{each[:-1]} ") for each in seen - {text})


@pytest.mark.parametrize(("count", "with_plot"), [(5, True), (15, False)])
def test_every_cohort_of_a_trial_shows_at_once(conduct, count, with_plot):
    view = conduct(underway(new_project(), *[(1, 3, 1)] * count)).visit("cohorts")
    QApplication.processEvents()
    assert (len(view.table.rows), view.table.verticalScrollBar().maximum()) == (count, 0)
    assert (view.table.isVisible(), view.plot.isVisible()) == (True, with_plot)
    if not with_plot:
        click(view.swap_button)
        assert (view.table.isVisible(), view.plot.isVisible()) == (False, True)


@pytest.mark.parametrize("reason", ["", "A cautious step"])
def test_a_correction_shows_a_reason_for_overruling_only_if_there_is_one(conduct, reason):
    project = underway(load("paper"), (1, 3, 0))
    user = conduct(project.with_cohorts([project.conduct.cohorts[0].edit(override_reason=reason)]))
    view = user.visit("cohorts")
    view.table.selectRow(0)
    click(view.correct_button)
    dialog = user.dialog()
    assert ("Reason for overruling" in words(dialog)) == bool(reason)
    assert dialog.form.read().override_reason == reason
    dialog.reject()


def test_f1_opens_the_manual_at_the_page_on_show(window, qtbot):
    (f1,) = (each for each in window.findChildren(QAction) if each.shortcut().toString() == "F1")
    window.files.open_copy(load("paper"))
    titles = {}
    for name in PAGES:
        window.show_page(name)
        # Each new list holds a precise timer for 20 ms, and Windows allows only 16 at once.
        qtbot.wait(30)
        f1.trigger()
        reader = window.findChild(Manual).reader
        titles[name] = reader.toPlainText().split("\n")[0].lower()
        assert (reader.verticalScrollBar().value() > 0) == bool(reader.source().fragment())
    assert all(name.lower()[:6] in title for name, title in titles.items())


@pytest.mark.parametrize("ratio", [1, 2])
def test_plot_lines_keep_their_width_at_any_scale(shown, monkeypatch, ratio):
    def drawing(canvas):
        canvas.x_axis(limits=(0, 1))
        canvas.y_axis(limits=(0, 1))
        canvas.line([0, 1], [0.53, 0.53])

    plot = shown(Plot(""))
    plot.draw(drawing)
    monkeypatch.setattr(plot, "devicePixelRatioF", lambda: ratio)
    QApplication.sendEvent(plot, QEvent(QEvent.Type.DevicePixelRatioChange))
    image = QImage(plot.size() * ratio, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    with QPainter(image) as painter:
        plot.render(painter, QPointF().toPoint())
    column = [image.pixelColor(image.width() * 4 // 7, y).name() for y in range(image.height())]
    # Smoothing may blend one row of pixels.
    assert column.count(LIGHT.series[0]) in (2 * ratio - 1, 2 * ratio)
