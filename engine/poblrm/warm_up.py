"""Loads or compiles the kernels that a recommendation needs, before the first question is asked.

A kernel is a function that Numba compiles when it is first called, which can take many seconds. The
window runs `warm_up` in the background at launch, so that the first recommendation need not wait.

A *method* is a family of designs, such as the POBLRM or BOIN. The *preferred* one is that of the
window's new project.
"""

from collections.abc import Generator

from poblrm.conduct import recommend
from poblrm.editing import default_design, new_project
from poblrm.methods import COMPARATOR, METHODS, PREFERRED
from poblrm.numerics.activity import under_way
from poblrm.progress import Progress
from poblrm.trial import Cohort

_WITH_PENDING = Cohort(combination=1, patients=2, dlts=0, pending=1)


def is_compiling() -> bool:
    """Return whether Numba is compiling a kernel at this moment, in any thread."""
    return bool(under_way)


def warm_up() -> Generator[Progress, None, None]:
    """Ask each method that can run a made-up trial for advice on it, and yield progress."""
    project = new_project().with_cohorts([Cohort(combination=1, patients=3, dlts=0)])
    # Each method once, in order.
    methods = dict.fromkeys((PREFERRED, *METHODS.values(), COMPARATOR))
    for done, method in enumerate(methods):
        yield Progress(done, len(methods))
        if not method.refusal(project.grid, project.trial):
            design = default_design(method, project.grid, project.trial)
            recommend(project, design)
            if method is PREFERRED:
                # With outcomes pending, many sets of counts are assessed at once, by other kernels.
                # Looking ahead at the next cohorts uses those too.
                recommend(project.with_cohorts([_WITH_PENDING]), design)
