"""Searches for an operational prior, and their validation."""

from .findings import Findings, warnings
from .guard import objection
from .parameters import default_grid, values_of, with_values
from .plan import expected_points, fault, given_start, grids_of, plan_search, settings_of
from .records import (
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
from .run import WHOLE, between, calibrate, rescaled, steps_of
from .score import Point, Score
from .steps import Line, Stage, Standing, Step, extended
from .timing import expected_seconds
from .tradeoffs import Over, TradeOff, trade_off
from .wording import (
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
