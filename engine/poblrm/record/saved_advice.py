"""A recommendation for a saved project, as the command and the API give it."""

from collections.abc import Iterable
from dataclasses import replace

from poblrm.conduct.next_cohort import recommend
from poblrm.conduct.recommendation import Recommendation
from poblrm.project.project import Project
from poblrm.record.checks import recomputed_warnings, record_warnings
from poblrm.trial.cohorts import Cohort


def advise(saved: Project, name: str | None, cohorts: Iterable[Cohort] | None) -> Recommendation:
    """Under the named design and after the given cohorts, or else the trial's own.

    The warnings include those about the saved record.
    """
    design = saved.running_design if name is None else saved.design(name)
    project = saved if cohorts is None else saved.with_cohorts(cohorts)
    found = recommend(project, design)
    comparable = project == saved and design == saved.running_design
    of_record = record_warnings(saved, found) if comparable else recomputed_warnings(saved)
    return replace(found, warnings=(*found.warnings, *of_record))
