"""What the Help menu calls. The rest of the package is imported only then, to keep launch quick."""

from PySide6.QtWidgets import QWidget

from poblrm_gui.workers import Workers


def show_manual(window: QWidget, page: str | None = None) -> None:
    """Bring up the window's one manual, at a page such as "simulation" or "simulation#section".

    Without a page, the manual stays where it was last read.
    """
    from poblrm_gui.help.manual import Manual

    manual = window.findChild(Manual) or Manual(window)
    # Only a page that is laid out can be scrolled to a section.
    manual.show()
    if page:
        stem, hash_sign, section = page.partition("#")
        manual.go(f"{stem}.md{hash_sign}{section}")
    manual.raise_()
    manual.activateWindow()


def verify_installation(window: QWidget, workers: Workers) -> None:
    """Open the dialog that recomputes known answers on this computer."""
    from poblrm_gui.help.verify import VerifyDialog

    VerifyDialog(window, workers).open()
