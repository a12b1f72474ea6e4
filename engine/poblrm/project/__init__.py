"""The frozen, validated values that a project file holds."""

from .comparison import comparator
from .log import Entry, Event, Shown, ShownArm, appended
from .optimisations import Comparison, FEWEST_TRIALS, Measures, Optimisation, Part, Role, Tried
from .optimisations import Validation
from .project import FORMAT, Project, VERSION
from .results import DesignResult, Estimate, Results, ScenarioResult, Treatment
from .searches import BEFORE, BLOCKS, CALIBRATED, Calibration, Choice, Method, Run, START, SUBSETS
from .searches import Search, Subset, VALIDATED
from .warnings import grid_warnings, ordering_warnings, project_warnings
