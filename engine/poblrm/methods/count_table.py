"""The decision table that a protocol prints: the counts of DLTs that call for each move.

A DLT is a dose-limiting toxicity. The *boundaries* are the rates of DLTs at which a trial steps up
and steps down. To *eliminate* a combination is to close it, and all above it, for the rest of the
trial.
"""

import numpy as np

from poblrm.rules import Boundaries, Rules, eliminating_dlts
from poblrm.trial import Setup
from poblrm.values import ClauseTable

_MOST_ROWS = 100
"""The table is cut off after so many rows, and its caption then says so."""


def table_of_counts(
    setup: Setup, boundaries: Boundaries, rules: Rules, every: int, *, stops_on_counts: bool = False
) -> ClauseTable:
    """Return the DLTs that call for each move, with a row for `every` so many patients.

    `stops_on_counts` says that the rule `stop_lowest` looks only at a combination's own patients.
    Where it asks a model instead, no count can stand for it.
    """
    trial = setup.trial
    patients = np.arange(every, trial.sample_size + 1, every)[:_MOST_ROWS]
    columns = {
        "Patients": patients,
        "Step up if DLTs ≤": boundaries.most_to_escalate(patients),
        "Step down if DLTs ≥": boundaries.fewest_to_deescalate(patients),
    }
    if rules.eliminate:
        fewest = eliminating_dlts(
            rules.eliminate.limit or trial.target, rules.eliminate.probability
        )
        columns["Eliminate if DLTs ≥"] = fewest[patients]
    if rules.stop_lowest and stops_on_counts:
        # Entry n of `eliminating_dlts` is the fewest DLTs in n patients that make a toxicity above
        # the limit too probable. While the stop must wait for more patients, the table asks for one
        # DLT more than there are patients, which is printed as a dash.
        fewest = eliminating_dlts(trial.target, rules.stop_lowest.probability)[patients]
        waits = patients < min(rules.patients_before_stop or 0, trial.sample_size)
        columns["At the lowest, stop if DLTs ≥"] = np.where(waits, patients + 1, fewest)
    # A dash stands where more DLTs would be needed than there are patients.
    rows = [
        [str(counts[row]) if counts[row] <= total else "–" for counts in columns.values()]
        for row, total in enumerate(patients)
    ]
    caption = (
        "The decision table. It counts all the patients evaluated at the current combination. "
        "Between a step up and a step down, the trial stays."
    )
    if rules.hold_after_toxicity or rules.cleared or rules.coherent or rules.overdose:
        caption += " A step up is taken only if the other rules allow it."
    if patients[-1] + every <= trial.sample_size:
        caption += " For more patients, the boundaries apply in the same way."
    return ClauseTable(caption, list(columns), rows)
