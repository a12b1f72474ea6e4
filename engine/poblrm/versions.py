"""What this installation is made of."""

import platform
from importlib import metadata

from poblrm import __version__


def versions(*more: str) -> dict[str, str]:
    """Of the program, the system, the libraries that compute, and `more` libraries."""
    # Read from metadata, since importing these libraries takes seconds.
    libraries = {
        name: found.version
        for name in ("NumPy", "SciPy", "Numba", "llvmlite", *more)
        for found in list(metadata.distributions(name=name))[:1]
    }
    return {
        "POBLRM": __version__,
        "System": f"{platform.platform(terse=True)} ({platform.machine()})",
        "Python": platform.python_version(),
        **libraries,
    }
