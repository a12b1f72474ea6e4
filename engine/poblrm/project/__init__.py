"""The frozen, validated values that a project file holds."""

from .comparison import comparator, design_on_offer, designs_on_offer, with_comparator
from .log import Decision, Entry, Event, Shown, ShownArm, appended
from .optimisations import Comparison, FEWEST_TRIALS, Measures, Optimisation, Part, Role, Tried
from .optimisations import Validation
from .project import FORMAT, Project, VERSION
from .results import DesignResult, Estimate, Results, ScenarioResult, Treatment, mean_of
from .searches import BEFORE, BLOCKS, CALIBRATED, Calibration, Choice, Method, Run, START, SUBSETS
from .searches import Search, Subset, VALIDATED
from .size_curves import MOST_SIZES, SizeCurve, SizeCurves, SizePoint
from .warnings import grid_warnings, ordering_warnings, project_warnings
