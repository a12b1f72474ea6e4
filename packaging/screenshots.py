"""Remakes every picture in docs/images: python packaging/screenshots.py

It takes the real window through the walk-through's made-up trial, and then opens an example.
Run it on Linux: there it needs no screen, and leaves the user's own settings alone.
"""

import os
import sys
import tempfile
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from poblrm import editing
from poblrm.editing import new_project
from poblrm.project import Project
from poblrm.storage import load_project
from poblrm_gui.pages.calibrate.page import CalibratePage
from poblrm_gui.pages.conduct.page import ConductPage
from poblrm_gui.pages.design.page import DesignPage
from poblrm_gui.pages.page import Page
from poblrm_gui.pages.scenarios.page import ScenariosPage
from poblrm_gui.pages.simulate.page import SimulatePage
from poblrm_gui.shell.window import MainWindow
from poblrm_gui.theme.current import theme
from poblrm_gui.widgets.fields import TypedField
from poblrm_resources import EXAMPLES

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"

_Page = TypeVar("_Page", bound=Page)

_PAUSE_MILLISECONDS = 300


class Camera:
    """The main window at a laptop's size, with the means to photograph it."""

    def __init__(self) -> None:
        self.window = MainWindow()
        # Never ask whether to save.
        self.window.files.may_leave = lambda: True  # type: ignore[method-assign]
        self.window.resize(1366, 768)
        self.window.show()

    def visit(self, kind: type[_Page]) -> _Page:
        """Show the page of this class, and return it once it has settled."""
        page = self.window.show_page(kind.__name__.removesuffix("Page"))
        assert isinstance(page, kind)
        self.wait()
        return page

    def wait(self) -> None:
        """Let the window run until it has no work left in the background."""
        _pause()
        while self.window.workers.busy:
            _pause()

    def shoot(self, name: str) -> None:
        """Save the settled window, or a dialog over it, as NAME.png, with no control in focus."""
        self.wait()
        focused = QApplication.focusWidget()
        if focused:
            focused.clearFocus()
        path = IMAGES / f"{name}.png"
        subject = QApplication.activeModalWidget() or self.window.workspace
        assert subject
        if not _in_256_colours(subject.grab().toImage()).save(str(path)):
            raise OSError(f"cannot write {path}")
        print(f"{path.name}: {path.stat().st_size // 1000} kB")


def _pause() -> None:
    """Run Qt's events for a moment. `QTest.qWait` would hold Python's lock from the workers."""
    loop = QEventLoop()
    QTimer.singleShot(_PAUSE_MILLISECONDS, loop.quit)
    loop.exec()


def _in_256_colours(image: QImage) -> QImage:
    """Return the image with a palette of 256 colours, which makes its file a third of the size.

    The palette is picked greedily. Each step adds the colour with the largest product of its number
    of pixels and its squared distance from the colours picked so far.
    """
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    colours, counts = np.unique(np.frombuffer(image.constBits(), np.uint32), return_counts=True)
    channels = colours.view(np.uint8).reshape(-1, 4).astype(float)
    # Each colour's squared distance from the nearest in the palette. It starts above any real one.
    error = np.full(len(colours), 1e6)
    palette = []
    for _ in range(256):
        pick = np.argmax(counts * error)
        palette.append(int(colours[pick]))
        error = np.minimum(error, np.square(channels - channels[pick]).sum(axis=1))
    return image.convertToFormat(QImage.Format.Format_Indexed8, palette)


def _enter(field: TypedField[Any], text: str) -> None:
    """Type into a field and press Return, as a user would."""
    field.setFocus()
    QTest.keyClicks(field.editor, text)
    QTest.keyClick(field.editor, Qt.Key.Key_Return)


def _made_up_trial() -> Project:
    """Return the walk-through's new project, with its made-up doses."""
    project = editing.with_preferred_design(new_project())
    for factor, doses in enumerate((("100", "200", "400"), ("5", "10", "20"))):
        name = project.grid.factors[factor].name
        project = editing.rename_factor(project, factor, name, "mg").project
        for level, dose in enumerate(doses):
            project = editing.rename_level(project, factor, level, dose).project
    return project.edit(title="Made-up trial")


def _walk_through(camera: Camera) -> None:
    """Design, simulate, optimise and begin the trial, with a picture at each step."""
    camera.window.files.open_copy(_made_up_trial())
    design = camera.visit(DesignPage)
    camera.shoot("grid")
    design.tabs.setCurrentIndex(2)
    camera.shoot("design")

    camera.visit(ScenariosPage).generator.replace_button.click()
    camera.wait()
    camera.visit(SimulatePage).run()
    camera.shoot("simulation")

    optimiser = camera.visit(CalibratePage).optimiser
    optimiser.button.click()
    camera.shoot("search")
    optimiser.view.tabs.setCurrentIndex(1)
    camera.shoot("validation")

    conduct = camera.visit(ConductPage)
    for dlts in ("0", "0", "1"):
        _enter(conduct.side.entry.form.dlts, dlts)
        conduct.side.entry.add_button.click()
        camera.wait()
    camera.shoot("meeting")
    conduct.tabs.setCurrentWidget(conduct.tabs.pathways)
    camera.shoot("pathways")


def _amend(camera: Camera) -> None:
    """Begin to add a top level to the open trial, photograph the preview, and cancel."""

    def shoot_and_cancel() -> None:
        try:
            camera.shoot("amendment")
        finally:
            dialog = QApplication.activeModalWidget()
            assert dialog
            dialog.close()

    design = camera.visit(DesignPage)
    QTimer.singleShot(_PAUSE_MILLISECONDS, shoot_and_cancel)
    design.apply(editing.add_level(design.project, 0, "600"), "Add a level")


def main() -> None:
    """Take every picture, with the settings in a temporary folder, and fail on any error."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QApplication([])
    # Qt would print an error in a slot and go on, and the picture would be wrong.
    errors: list[BaseException] = []
    sys.excepthook = lambda _kind, error, _trace: errors.append(error)
    theme().set_mode("light")
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ.update({f"XDG_{kind}_HOME": home for kind in ("CONFIG", "DATA", "STATE")})
        camera = Camera()
        try:
            _walk_through(camera)
            camera.window.files.open_copy(load_project(EXAMPLES / "underway.json"))
            camera.shoot("conduct")
            _amend(camera)
        finally:
            sys.excepthook = sys.__excepthook__
            camera.window.close()
            application.processEvents()
    if errors:
        raise errors[0]


if __name__ == "__main__":
    main()
