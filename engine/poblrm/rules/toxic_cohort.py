"""The words for a toxic cohort, which several rules share.

A cohort is *toxic* if its proportion of DLTs reaches the target. On the excess scale, the
proportion among the controls who were randomised with it is subtracted first. Consecutive
cohorts on one arm that together have no more evaluable patients than were planned count as one,
*made up by replacements*.
"""

from collections.abc import Sequence

from poblrm.trial import Cohort, Setup, Trial
from poblrm.values import number

_COUNTS = ("patients", "dlts", "control_patients", "control_dlts")


def toxic_counts(setup: Setup, cohorts: Sequence[Cohort]) -> str:
    """Return the last cohort's counts for a reason, such as "2/3 DLTs on Drug A 1 + Drug B 2".

    If it was made up by replacements, they are those of the whole or of its last part, whichever
    has the higher proportion of DLTs. There must be a cohort, and each must have an evaluable
    patient.
    """
    whole = _made_up(cohorts, setup.trial.cohort_size)
    cohort = max(whole, cohorts[-1], key=lambda each: _proportion(each, setup.trial))
    counts = f"{cohort.dlts}/{cohort.patients} DLTs on {setup.name_of(cohort.combination)}"
    if setup.trial.excess and cohort.control_patients:
        counts += f", against {cohort.control_dlts}/{cohort.control_patients} on the control"
    return counts


def _made_up(cohorts: Sequence[Cohort], size: int) -> Cohort:
    """Return the last cohort together with the earlier ones that it completes."""
    whole = cohorts[0]
    for part in cohorts[1:]:
        if part.combination == whole.combination and whole.patients + part.patients <= size:
            counts = {name: getattr(whole, name) + getattr(part, name) for name in _COUNTS}
            whole = Cohort(combination=part.combination, **counts)
        else:
            whole = part
    return whole


def _proportion(cohort: Cohort, trial: Trial) -> float:
    """Return a cohort's proportion of DLTs, on the target's scale."""
    on_control = cohort.control_dlts / max(cohort.control_patients, 1) if trial.excess else 0.0
    return cohort.dlts / cohort.patients - on_control


def toxic_cohort(trial: Trial) -> str:
    """Return "a toxic cohort" in plain words, for the list of what a design will never do."""
    percent = number(100 * trial.target)
    if trial.excess:
        return f"a cohort whose rate of DLTs was {percent} points or more above its controls’"
    return f"a cohort in which {percent}% or more of the patients had a DLT"


def replacements_text(trial: Trial) -> str:
    """Return a protocol's sentence on a cohort that is made up by replacements, if one can be."""
    if trial.cohort_size == 1:
        return ""
    return (
        " Patients who make a cohort up to its planned size belong to it, and the rule acts if "
        "either they or the whole cohort reach that proportion."
    )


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
