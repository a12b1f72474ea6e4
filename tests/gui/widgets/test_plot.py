"""Plots: what is painted, clicks, and export to PNG and SVG."""

from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage

from poblrm_gui.theme.colours import DARK, LIGHT
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets.plot.frame import Plot


def drawing(canvas):
    canvas.x_axis("<i>Scenario", names=["Low", "High <b>"])
    canvas.y_axis("Share", (0, 1), ".0%")
    canvas.bars([0, 1], [0.2, 0.8], 0, "A & <u>B")


@pytest.fixture
def plot(shown):
    plot = shown(Plot("Selection"))
    plot.draw(drawing)
    plot.grab()
    return plot


def position(plot, x, y):
    """Return the pixel of the plot's view that shows the data's point (x, y)."""
    return plot.view.mapFromScene(plot.item.getViewBox().mapViewToScene(QPointF(x, y)))


def svg_texts(plot, path):
    """Export the plot as SVG, and return the texts in the file."""
    plot.export(path)
    return {text.strip() for text in ElementTree.parse(path).getroot().itertext()}


def test_bars_are_painted_where_the_data_is_in_either_theme(plot):
    for mode, colours in (("light", LIGHT), ("dark", DARK)):
        theme().set_mode(mode)
        image = plot.view.grab().toImage()
        assert image.pixelColor(position(plot, 1, 0.75)).name() == colours.series[0]
        assert image.pixelColor(position(plot, 0, 0.75)).name() == colours.surface


def test_a_click_gives_data_coordinates(plot, qtbot):
    with qtbot.waitSignal(plot.clicked) as click:
        place = position(plot, 1, 0.5)
        qtbot.mouseClick(plot.view.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert click.args == pytest.approx([1, 0.5], abs=0.02)


def test_png_export_is_light(plot, qtbot, dialogs, tmp_path):
    theme().set_mode("dark")
    dialogs.answer(tmp_path / "plot")
    qtbot.mouseClick(plot.export_button, Qt.MouseButton.LeftButton)
    image = QImage(tmp_path / "plot.png")
    colours = {image.pixelColor(x, image.height() // 2).name() for x in range(image.width())}
    assert {LIGHT.surface, LIGHT.series[0]} <= colours


def test_svg_export_keeps_text_as_typed(plot, tmp_path):
    expected = {"Selection", "<i>Scenario", "High <b>", "A & <u>B", "100%"}
    assert expected <= svg_texts(plot, tmp_path / "plot.svg")


def test_names_show_on_the_upright_axis(plot, tmp_path):
    plot.draw(lambda canvas: canvas.y_axis(names=["First arm", "Second arm"]))
    assert {"First arm", "Second arm"} <= svg_texts(plot, tmp_path / "plot.svg")


def test_a_long_axis_title_is_cut_to_the_plot_and_comes_back_with_room(plot, qapp):
    title = "A made-up drug with a long name + another one + their schedule"
    plot.draw(lambda canvas: canvas.y_axis(title, (0, 1)))
    label = plot.item.getAxis("left").label
    for height, whole in ((260, False), (700, True)):
        plot.resize(600, height)
        qapp.processEvents()
        plot.grab()
        assert label.toPlainText().strip().startswith("A made-up drug")
        assert (label.toPlainText().strip() == title) == whole
