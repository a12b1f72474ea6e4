"""Simulated trials and their operating characteristics."""

from .inputs import all_cores, check_run, inputs_fingerprint, is_current
from .listed import SimulatedCohort, histories
from .patients import draw_patients
from .pool import Pool, Report, bare, checked_pool, split, unheard
from .run import simulate
from .sample_size import checked_sizes, current_curves, curves_of, simulate_sizes, usual_sizes
from .study import Snapshot, Study, Sums, basis_of
from .tally import UNIT, Scorer, Tally
from .trials import meetings, run_trials
