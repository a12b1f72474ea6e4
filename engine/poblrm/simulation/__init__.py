"""Simulated trials and their operating characteristics.

`run.simulate` is the way in. For each batch of trials, `study` draws the `patients`, runs the
`trials` of each design on them, and adds up a `tally` of what happened. `poblrm.measures` defines
what is reported.
"""

from .inputs import (
    all_cores,
    changed_inputs,
    check_room,
    check_run,
    inputs_fingerprint,
    is_current,
)
from .listed import SimulatedCohort, list_trials
from .patients import draw_patients
from .pool import Pool, Report, checked_pool, for_workers, ignore_progress, split
from .run import simulate
from .sample_size import checked_sizes, current_curves, curves_of, simulate_sizes, usual_sizes
from .snapshots import Snapshot, basis_of
from .study import Study, Sums
from .tally import TRIAL_CREDIT, Scorer, Tally
from .trials import meetings, run_trials
