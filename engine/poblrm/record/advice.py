"""The recommendation that the command and the Python API give for a saved project.

It is the design's recommendation, with the warnings about the trial's log added to its own. Nothing
is logged here.

The *log* is the trial's record of entries, advice and decisions. The *running* design is the one
that the trial is conducted under.
"""

from collections.abc import Iterable
from dataclasses import replace

from poblrm.conduct import Recommendation, recommend
from poblrm.project import Project
from poblrm.record.checks import recomputed_warnings, record_warnings
from poblrm.record.decisions import outdated_decision_warning
from poblrm.trial import Cohort


def advise(saved: Project, name: str | None, cohorts: Iterable[Cohort] | None) -> Recommendation:
    """Return the recommendation, with the warnings about the saved record after its own.

    Parameters
    ----------
    saved
        The project as it was saved, with its log.
    name
        The design to use, or None for the one that the trial runs under.
    cohorts
        The cohorts to use, or None for the project's own.
    """
    design = saved.running_design if name is None else saved.design(name)
    project = saved if cohorts is None else saved.with_cohorts(cohorts)
    recommendation = recommend(project, design)

    is_the_real_trial = project == saved and design == saved.running_design
    # For the real trial, this recommendation is compared with the one in the log, and with the
    # committee's last decision.
    if is_the_real_trial:
        log_warnings = record_warnings(saved, recommendation)
        outdated_decision = outdated_decision_warning(saved, recommendation)
        if outdated_decision:
            log_warnings.append(outdated_decision)
    else:
        # This answer is for other data or another design, so it cannot be compared with the log's.
        # `recomputed_warnings` runs the model again on the saved trial, for an answer that can.
        log_warnings = recomputed_warnings(saved)
    return replace(recommendation, warnings=(*recommendation.warnings, *log_warnings))
