"""The sampled methods give the same figures whatever the platform and the libraries choose."""

import numpy as np
import pytest

from poblrm.conduct import recommend
from poblrm.methods.blrm import shared_sample, state_sample
from poblrm.methods.blrm2 import samples
from support.projects import cohorts, load, with_rules

PROJECTS = {
    "2BLRM": with_rules(load("paper"), "2BLRM").with_cohorts(cohorts((1, 3, 0), (2, 6, 2))),
    "2BLRM, a sample of its own": with_rules(load("paper"), "2BLRM").with_cohorts(
        cohorts((1, 90, 5), (2, 90, 60), (4, 90, 9))
    ),
    "BLRM": load("with-history").with_cohorts(cohorts((1, 3, 0), (2, 6, 2))),
}


def afresh(project):
    for module in (samples, state_sample, shared_sample):
        for each in vars(module).values():
            getattr(each, "cache_clear", lambda: None)()
    return np.array([(*arm.toxicity, *arm.bands) for arm in recommend(project).arms])


def unpromised(*arguments, **named):
    raise AssertionError("NumPy does not promise this result")


@pytest.mark.parametrize("project", PROJECTS.values(), ids=PROJECTS)
def test_another_platform_gives_the_same_figures(project, monkeypatch):
    here, exp, cholesky = afresh(project), np.exp, np.linalg.cholesky
    with monkeypatch.context() as patch:
        for name in ("eig", "eigh", "svd", "qr"):
            patch.setattr(np.linalg, name, unpromised)
        for name in ("Generator", "default_rng"):
            patch.setattr(np.random, name, unpromised)
        patch.setattr(np, "argpartition", unpromised)
        patch.setattr(np.linalg, "cholesky", lambda scales: cholesky(scales) * (1 + 1e-8))
        patch.setattr(np, "exp", lambda x: np.nextafter(exp(x), np.inf))
        there = afresh(project)
    afresh(project)
    # A fifth of what the log allows.
    assert 0 < np.abs(here - there).max() < 0.0002
