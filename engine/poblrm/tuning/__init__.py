"""Tuning: the searches for a better design."""

from .calibration.findings import Findings, warnings
from .calibration.guard import objection
from .calibration.plan import (
    expected_points,
    fault,
    given_start,
    grids_of,
    plan_search,
    settings_of,
)
from .calibration.records import (
    begin_run,
    carries_over,
    is_current,
    run_fingerprint,
    stored_run,
    with_alpha,
    with_grid,
    with_prior,
    with_run,
    with_start,
)
from .calibration.run import WHOLE, between, calibrate, rescaled, steps_of
from .calibration.score import Point, Score
from .calibration.steps import Line, Stage, Standing, Step, extended
from .calibration.timing import expected_seconds
from .calibration.tradeoffs import Over, TradeOff, trade_off
from .calibration.wording import (
    METHOD_NAMES,
    Rows,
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
)
from .optimisation.plan import GENERATIONS, begin_optimisation
from .optimisation.records import (
    is_current_optimisation,
    stored_optimisation,
    uses_result,
    with_optimisation,
    with_result,
)
from .optimisation.run import optimise_design
from .optimisation.verdict import verdict_of
from .optimisation.wording import GAPS_NOTE, changes_table, comparison_table, search_text
from .parameters import default_grid, values_of, with_values
