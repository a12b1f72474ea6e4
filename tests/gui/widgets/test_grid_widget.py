"""The dose grid: its geometry, its painting, and selection by mouse and keys."""

import itertools

import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from poblrm.grid.grid import Grid
from poblrm_gui.theme.colours import LIGHT
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets.grid.geometry import Geometry
from poblrm_gui.widgets.grid.painting import paint_grid
from poblrm_gui.widgets.grid.picture import GridPicture, HeatScale, Look
from poblrm_gui.widgets.grid.widget import DoseGrid
from support.window.widgets import centre

SHAPES = [(5,), (1, 5), (2, 2), (5, 5), (3, 3, 2), (2, 2, 2, 2), (10, 10), (100,)]


def grid(*shape, left_out=()):
    """Return a grid with so many levels of each factor, and a long unit."""
    factors = [
        {"name": name, "levels": [str(level + 1) for level in range(size)], "unit": "mg every day"}
        for name, size in zip("ABCD", shape, strict=False)
    ]
    return Grid.parse({"factors": factors, "left_out": left_out})


@pytest.mark.parametrize("shape", SHAPES)
def test_cells_fit_without_overlap_and_the_lowest_is_bottom_left(shape, shown):
    doses = grid(*shape)
    looks = {arm: Look(["0.25", "1/3"], 0.2, badge="Next", hatched=True) for arm in range(101)}
    picture = GridPicture(doses, looks, control=True, scale=HeatScale("Toxicity"))
    area = QRectF(0, 0, 600, 400)
    cells = Geometry(picture, area).cells
    boxes = [box.adjusted(0.1, 0.1, -0.1, -0.1) for box in cells.values()]
    assert len(boxes) == doses.size + 1
    assert all(map(area.contains, boxes))
    assert not any(a.intersects(b) for a, b in itertools.combinations(boxes, 2))
    lowest = cells[doses.cells[0]]
    assert all(box.left() > lowest.left() and box.bottom() < lowest.bottom() for box in boxes)
    widget = shown(DoseGrid("Doses"))
    blank = widget.grab().toImage()
    widget.show_picture(picture)
    assert widget.grab().toImage() != blank


def test_crowded_labels_keep_their_doses_and_the_unit_moves_to_the_title():
    geometry = Geometry(GridPicture(grid(10, 2)), QRectF(0, 0, 300, 300))
    assert {"10", "A (mg every day)"} <= {caption.text for caption in geometry.captions}


def test_a_long_name_for_the_panels_never_pushes_out_the_unit():
    *drugs, schedule = grid(5, 2, 2).factors
    doses = Grid(factors=(*drugs, schedule.edit(name="Schedule " * 9)))
    geometry = Geometry(GridPicture(doses), QRectF(0, 0, 300, 300))
    assert "A (mg every day)" in {caption.text for caption in geometry.captions}


@pytest.mark.parametrize(
    ("levels", "shown_as"),
    [
        (["15 mg/m² every week", "30 mg/m² every week"], {"15", "30", "A (mg/m² every week)"}),
        (["15 mg/m² every week", "15 mg/m² twice a week"], {"15 mg/m² every week", "A"}),
    ],
)
@pytest.mark.parametrize("width", [200, 300, 600])
def test_a_level_in_free_text_loses_its_whole_unit_or_nothing(levels, shown_as, width):
    doses = Grid.parse({"factors": [{"name": "A", "levels": levels}]})
    geometry = Geometry(GridPicture(doses), QRectF(0, 0, width, 300))
    assert shown_as <= {caption.text for caption in geometry.captions}


@pytest.mark.parametrize("width", range(290, 600, 30))
def test_a_badge_never_hides_the_number(width):
    def corner(badge):
        picture = GridPicture(grid(5, 3), {15: Look(["0.25"], badge=badge)})
        image = QImage(width, 400, QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            paint_grid(painter, QRectF(image.rect()), picture, width)
        box = Geometry(picture, QRectF(image.rect())).cells[4, 2].toRect()
        return image.copy(box.left(), box.top(), 19, 20), image.copy(box)

    for badge in ("Next", "Overdose"):
        assert corner(badge)[0] == corner("")[0]
        assert corner(badge)[1] != corner("")[1]


def test_mouse_and_keyboard_select(shown, qtbot):
    widget = shown(DoseGrid("Doses"))
    arms = []
    cells = []
    widget.show_picture(GridPicture(grid(3, 2, left_out=[["1", "2"]]), control=True))
    widget.selected.connect(arms.append)
    widget.pressed.connect(cells.append)
    qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=centre(widget, 3))
    for key in ("Right", "Left", "Up", "Left", "Left", "Space"):
        qtbot.keyClick(widget, Qt.Key[f"Key_{key}"])
    assert (arms, cells) == ([3, 0, 3, 5, 4], [(2, 0), (0, 1)])
    assert widget.accessibleDescription() == "A 1 mg every day + B 2 mg every day\nLeft out"


def test_a_report_gets_the_light_theme():
    theme().set_mode("dark")
    image = QImage(1280, 800, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        paint_grid(painter, QRectF(image.rect()), GridPicture(grid(1), {1: Look(fill="good")}))
    assert image.pixelColor(640, 380).name() == LIGHT.tint("good", 0.2).name()
