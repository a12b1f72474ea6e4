"""The About box: what the program is, the versions that it runs on, and their licences."""

from PySide6.QtCore import Qt, Slot, qVersion
from PySide6.QtWidgets import QDialog, QLabel, QListWidget, QPlainTextEdit, QWidget

import poblrm.versions
from poblrm import __version__
from poblrm_gui.help.licences import licences
from poblrm_gui.widgets.layout import STRETCH, button, column, row, stretched
from poblrm_gui.widgets.text import label

PURPOSE = "Design and run Phase I trials of drug combinations"

_TERMS = (
    f"{PURPOSE}, with the partial ordering Bayesian logistic regression model of Chen and "
    "Mozgunov. It is decision support, which a sponsor must validate for its own use. "
    "POBLRM has the MIT licence. Qt and PySide6 are used under the LGPL."
)


def versions() -> str:
    """Return one line with the versions of the software in use, the window's libraries too."""
    # The engine lists its own libraries, and any others that it is given by name.
    by_name = poblrm.versions.versions("pyqtgraph") | {"Qt": qVersion()}
    return ", ".join(f"{name} {version}" for name, version in by_name.items())


class AboutDialog(QDialog):
    """Describes the program, above a list of its libraries with the chosen one's licence."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("About POBLRM")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

        icon = QLabel(alignment=Qt.AlignmentFlag.AlignTop)
        icon.setPixmap(parent.windowIcon().pixmap(64))
        self.versions = label(versions(), "muted")
        self.versions.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        description = column(label(f"POBLRM {__version__}", "title"), label(_TERMS), self.versions)

        self._licences = licences()
        self.libraries = QListWidget()
        self.licence = QPlainTextEdit(readOnly=True)
        self.libraries.setAccessibleName("Libraries")
        self.libraries.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.libraries.setFixedWidth(230)
        self.licence.setAccessibleName("Licence")
        self.libraries.ensurePolished()  # Or its rows are measured without their padding.
        self.libraries.addItems(list(self._licences))
        self.libraries.currentTextChanged.connect(self._show_licence)
        self.libraries.setCurrentRow(0)

        self.setLayout(
            column(
                row(icon, stretched(description), spacing=16),
                label("Licences", "heading"),
                stretched(row(self.libraries, stretched(self.licence))),
                row(STRETCH, button("Close", self.reject)),
            )
        )
        self.resize(900, 600)

    @Slot(str)
    def _show_licence(self, library: str) -> None:
        self.licence.setPlainText(self._licences.get(library, ""))
