"""Design and run Phase I trials of drug combinations.

Only the names in `__all__` are public. Every submodule is internal and may change.
"""

__version__ = "0.1.0"

from poblrm.api.functions import calibrate, example, load, recommend, simulate
from poblrm.api.results import Calibration, Project, Recommendation, Simulation
from poblrm.errors import InputError

__all__ = [
    "Calibration",
    "InputError",
    "Project",
    "Recommendation",
    "Simulation",
    "__version__",
    "calibrate",
    "example",
    "load",
    "recommend",
    "simulate",
]
