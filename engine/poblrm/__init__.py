"""Design and run Phase I trials of drug combinations.

Make a project with `new`, or read one with `load`. Then `simulate` and `compare` show how its
designs behave, `optimise` and `calibrate` search for better ones, and `recommend` gives the next
combination in a real trial. Input that cannot be used raises `InputError`.

Only the names in `__all__` are public. Every submodule is internal and may change.
"""

__version__ = "0.2.0"

from poblrm.api.functions import check, orderings, pathways, recommend, scenarios
from poblrm.api.project import Project, example, load, new
from poblrm.api.results import (
    Calibration,
    Check,
    Comparison,
    Optimisation,
    Orderings,
    Recommendation,
    Simulation,
)
from poblrm.api.studies import benchmark, compare, simulate, sizes, trials
from poblrm.api.tuning import calibrate, optimise
from poblrm.errors import InputError

__all__ = [
    "Calibration",
    "Check",
    "Comparison",
    "InputError",
    "Optimisation",
    "Orderings",
    "Project",
    "Recommendation",
    "Simulation",
    "__version__",
    "benchmark",
    "calibrate",
    "check",
    "compare",
    "example",
    "load",
    "new",
    "optimise",
    "orderings",
    "pathways",
    "recommend",
    "scenarios",
    "simulate",
    "sizes",
    "trials",
]
