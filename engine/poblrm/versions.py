"""The versions of what this installation is made of, for reports and for the self-check."""

import platform
from importlib import metadata

from poblrm import __version__


def versions(*more: str) -> dict[str, str]:
    """Return the versions of the program, the system and the libraries that compute, by name.

    `more` names further libraries. One that is not installed is left out.
    """
    by_name = {
        "POBLRM": __version__,
        "System": f"{platform.platform(terse=True)} ({platform.machine()})",
        "Python": platform.python_version(),
    }
    # Read from metadata, since importing these libraries takes seconds.
    for name in ("NumPy", "SciPy", "Numba", "llvmlite", *more):
        installed = list(metadata.distributions(name=name))
        if installed:
            by_name[name] = installed[0].version
    return by_name
