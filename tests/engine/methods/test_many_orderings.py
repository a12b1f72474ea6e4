import tracemalloc

import numpy as np
import pytest

from poblrm.methods.model import Tails
from poblrm.methods.poblrm import posterior as logistic_posterior
from poblrm.trial import TrialData
from support.projects import build_model, load


@pytest.mark.parametrize("excess", [False, True])
def test_tails_take_the_orderings_in_turn_to_save_memory(monkeypatch, excess):
    project = load("paper-randomised")
    random = np.random.default_rng(1)
    patients = random.integers(0, 12, (4, len(project.arms)))
    fit = build_model(project, project.design("POBLRM")).fit(TrialData(patients, patients // 4))
    cases = random.integers(0, 4, 30), random.integers(0, len(project.orderings), 30)
    tails = Tails(np.arange(100) % 9 + 1, np.linspace(0.05, 0.5, 100), excess)

    def measured():
        tracemalloc.start()
        try:
            return fit.exceedance(*cases, tails, fine=True), tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    monkeypatch.setattr(logistic_posterior, "_BOUNDS_AT_ONCE", 10**12)
    fit.exceedance(*cases, tails, fine=True)
    together, much = measured()
    monkeypatch.setattr(logistic_posterior, "_BOUNDS_AT_ONCE", 1)
    in_turn, little = measured()
    assert np.array_equal(in_turn, together)
    assert little < much / 3
