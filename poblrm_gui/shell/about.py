"""The About box."""

import platform
from importlib import metadata

from PySide6.QtCore import qVersion
from PySide6.QtWidgets import QWidget

from poblrm import __version__
from poblrm_gui.widgets import dialogs

PURPOSE = "Design and run Phase I trials of drug combinations"


def versions() -> str:
    # Read from metadata, since importing these libraries takes seconds.
    libraries = [
        f"{name} {found.version}"
        for name in ("NumPy", "SciPy", "Numba", "pyqtgraph")
        for found in list(metadata.distributions(name=name))[:1]
    ]
    system = f"Python {platform.python_version()}, Qt {qVersion()}, {platform.platform(terse=True)}"
    return f"POBLRM {__version__}\n{system}\n{', '.join(libraries)}"


def show_about(parent: QWidget) -> None:
    dialogs.inform(
        parent,
        f"{PURPOSE}, with the partial ordering Bayesian logistic regression model of Chen and "
        f"Mozgunov.\n\n{versions()}\n\nMIT licence. Qt and PySide6 are used under the LGPL.",
    )
