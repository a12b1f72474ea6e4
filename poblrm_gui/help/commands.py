"""What the Help menu calls. The rest of the package loads only then."""

from PySide6.QtWidgets import QWidget

from poblrm_gui.workers import Workers


def show_manual(window: QWidget, page: str | None = None) -> None:
    """`page` is a file's stem, such as "walkthrough". Without one, the last page read stays."""
    from poblrm_gui.help.manual import Manual

    manual = window.findChild(Manual) or Manual(window)
    if page:
        manual.go(f"{page}.md")
    manual.show()
    manual.raise_()
    manual.activateWindow()


def verify_installation(window: QWidget, workers: Workers) -> None:
    from poblrm_gui.help.verify import VerifyDialog

    VerifyDialog(window, workers).open()
