"""What the Help menu calls. The rest of the package loads only then."""

from PySide6.QtWidgets import QWidget

from poblrm_gui.workers import Workers


def show_manual(window: QWidget, page: str | None = None) -> None:
    """`page` is a file's stem, and perhaps a #section. Without one, the last page read stays."""
    from poblrm_gui.help.manual import Manual

    manual = window.findChild(Manual) or Manual(window)
    # Only a page that is laid out can be scrolled to a section.
    manual.show()
    if page:
        stem, mark, section = page.partition("#")
        manual.go(f"{stem}.md{mark}{section}")
    manual.raise_()
    manual.activateWindow()


def verify_installation(window: QWidget, workers: Workers) -> None:
    from poblrm_gui.help.verify import VerifyDialog

    VerifyDialog(window, workers).open()
