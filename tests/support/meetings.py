"""Runs a trial as the window does: the advice is shown, and then a cohort is entered."""

import datetime

from poblrm.conduct import recommend
from poblrm.record.decisions import Resolution
from poblrm.record.writing import recorded, with_decision, with_shown
from poblrm.trial.cohorts import Cohort

DAY = datetime.date(2026, 3, 2)


def shown(project):
    return with_shown(project, recommend(project))


def entered(project, dlts=0, combination=None, **fields):
    """At the recommended combination, unless another is given."""
    found = recommend(project)
    given = found.combination if combination is None else combination
    cohort = Cohort(**{"combination": given, "patients": 3, "dlts": dlts} | fields)
    before = with_shown(project, found)
    return shown(recorded(before, before.with_cohorts([*before.conduct.cohorts, cohort])))


def followed(project, *dlts):
    for each in dlts:
        project = entered(project, each)
    return project


def amended(project, cohorts):
    return shown(recorded(project, project.with_cohorts(cohorts), "Checked against the source"))


def corrected(project, number, **fields):
    cohorts = list(project.conduct.cohorts)
    cohorts[number - 1] = cohorts[number - 1].edit(**fields)
    return amended(project, cohorts)


def decided(project, combination, reason="", stop=False, date=DAY):
    return with_decision(project, recommend(project), Resolution(date, combination, stop, reason))
