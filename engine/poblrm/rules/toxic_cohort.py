"""The words for a toxic cohort, which several rules share.

A cohort is *toxic* if its proportion of DLTs reaches the target. On the excess scale, the
proportion among the controls who were randomised with it is subtracted first.
"""

from poblrm.trial import Cohort, Setup, Trial
from poblrm.values import number


def toxic_counts(setup: Setup, cohort: Cohort) -> str:
    """Return a toxic cohort's counts for a reason, such as "2/3 DLTs on Drug A 1 + Drug B 2"."""
    counts = f"{cohort.dlts}/{cohort.patients} DLTs on {setup.name_of(cohort.combination)}"
    if setup.trial.excess and cohort.control_patients:
        counts += f", against {cohort.control_dlts}/{cohort.control_patients} on the control"
    return counts


def toxic_cohort(trial: Trial) -> str:
    """Return "a toxic cohort" in plain words, for a promise."""
    percent = number(100 * trial.target)
    if trial.excess:
        return f"a cohort whose rate of DLTs was {percent} points or more above its controls’"
    return f"a cohort in which {percent}% or more of the patients had a DLT"


def if_toxic(trial: Trial) -> str:
    """Return "If the last cohort is toxic" in exact words, to begin a protocol's clause."""
    text = "If the proportion of patients with a DLT in the last cohort"
    if trial.excess:
        text += (
            ", less that among the control patients randomised with it (zero if there are none),"
        )
    elif trial.control:
        text += ", not counting the control’s randomised share,"
    return f"{text} is {number(trial.target)} or more"
