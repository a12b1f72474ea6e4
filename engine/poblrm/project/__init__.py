"""The frozen, validated values that a project file holds."""

from .comparison import comparator, design_on_offer, designs_on_offer, with_comparator
from .log import Decision, Entry, Event, Log, Shown, ShownArm, appended
from .optimisations import (
    FEWEST_TRIALS,
    Comparison,
    Measures,
    Optimisation,
    Role,
    RoundPart,
    Tried,
    Validation,
)
from .project import FORMAT, VERSION, Project
from .results import (
    DesignResult,
    Estimate,
    Results,
    ScenarioResult,
    Treatment,
    geometric_mean_of,
    mean_of,
)
from .searches import (
    BEFORE,
    BLOCKS,
    CALIBRATED,
    START,
    SUBSETS,
    VALIDATED,
    CalibrationRun,
    ScenarioChoice,
    Search,
    SearchMethod,
    Subset,
    TuningSettings,
)
from .size_curves import MOST_SIZES, SizeCurve, SizeCurves, SizePoint
from .warnings import grid_warnings, ordering_warnings, project_warnings
