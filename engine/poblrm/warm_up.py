"""Loads or compiles the kernels that a meeting needs, before the first question is asked."""

from collections.abc import Generator

from poblrm.conduct import recommend
from poblrm.editing import new_project
from poblrm.methods import COMPARATOR, METHODS
from poblrm.numerics.activity import under_way
from poblrm.progress import Progress
from poblrm.trial import Cohort


def is_compiling() -> bool:
    return bool(under_way)


def warm_up() -> Generator[Progress, None, None]:
    """Asks each method for advice on a made-up trial, the default method first."""
    project = new_project().with_cohorts([Cohort(combination=1, patients=3, dlts=0)])
    methods = dict.fromkeys((*METHODS.values(), COMPARATOR))
    for done, method in enumerate(methods):
        yield Progress(done, len(methods))
        if not method.refusal(project.grid, project.trial):
            design = method.starter(project.grid, project.trial)
            recommend(project, design.edit(rules=design.starter_rules(project.trial)))
