"""Tuning: searching, by simulation, for a design that does better in the project's scenarios.

There are two kinds of search, each in its own folder. `calibration` tries points on a grid of prior
values, and `optimisation` is a continuous search that also guards safety. Both go the same way:

1. A run is begun, or the one that the project holds is resumed (`stored_runs`).
2. Designs with other prior values (`parameters`) are tried on simulated trials (`evaluation`).
3. The winner is validated on fresh patients, and replaces the design if it holds up (`adoption`).
"""

from .adoption import Adoption, adopt
from .calibration.effort import expected_points
from .calibration.findings import Findings
from .calibration.plan import plan_search
from .calibration.resuming import begin_run, carries_over
from .calibration.run import calibrate, steps_of
from .calibration.score import Point, Score
from .calibration.settings import given_start, grids_of, with_alpha, with_grid, with_start
from .calibration.steps import LineSearch, Standing, Step, extended
from .calibration.timing import expected_seconds
from .calibration.tradeoffs import TradeOff, VariedSetting, trade_off
from .calibration.wording import (
    METHOD_NAMES,
    infeasible_text,
    means_table,
    method_text,
    parameter_name,
    plan_notes,
    prior_table,
    prior_text,
    scenarios_table,
    step_name,
    step_outcome,
    steps_table,
    trade_off_table,
    trade_off_text,
    verdict_text,
    warnings,
)
from .optimisation.plan import GENERATIONS, begin_optimisation
from .optimisation.run import optimise_design
from .optimisation.verdict import KEEP_THE_START, verdict_of
from .optimisation.wording import GAPS_NOTE, changes_table, comparison_table, search_text
from .parameters import values_of
from .stages import Stage
from .stored_runs import (
    TuningRun,
    is_current,
    run_fingerprint,
    settings_of,
    stored_run,
    uses_result,
    with_run,
)
from .wording import OUT_OF_DATE_CAUSE, TextTable
