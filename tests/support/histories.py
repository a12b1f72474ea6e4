"""Short histories of a trial, written as text."""

from poblrm.conduct import recommend
from poblrm.trial import Cohort


def history(text):
    """Return cohorts from such words as "1:0 2:1/2 6:1/1+2".

    Each is a combination and its DLTs, in 3 patients unless given, and then any who are pending.
    """
    cohorts = []
    for word in text.split():
        combination, counts = word.split(":")
        known, _, pending = counts.partition("+")
        dlts, _, patients = known.partition("/")
        cohorts.append(
            Cohort(
                combination=int(combination),
                patients=int(patients or 3),
                dlts=int(dlts),
                pending=int(pending or 0),
            )
        )
    return tuple(cohorts)


def advice_after(project, text):
    """Return the recommendation after the `history` in the text."""
    return recommend(project.with_cohorts(history(text)))
