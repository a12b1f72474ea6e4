"""Trials in which every patient has a DLT, conducted to their end under random rules."""

import numpy as np
import pytest

from poblrm.conduct import recommend
from support.plain.rules import plain_exclusions
from support.projects import cohorts, load, with_rules
from support.random_trials import random_rules


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("design", ["POBLRM", "POBLRM-pseudo", "POCRM", "2BLRM"])
def test_every_model_keeps_the_rules_and_ends_with_a_stated_reason(design, seed):
    rules = random_rules(np.random.default_rng(seed), excess=False)
    project = with_rules(load("paper"), design, **rules)
    project = project.edit(trial=project.trial.edit(cohorts=4, start=(1, 5, 9)[seed]))
    found, in_force = recommend(project), project.designs[0].rules
    while not found.stop:
        more = cohorts((found.combination, 3, 3))
        project = project.with_cohorts(project.conduct.cohorts + more)
        found = recommend(project)
        risks = {arm.combination: arm.p_overdose for arm in found.arms}
        barred = plain_exclusions(project, in_force, risks)
        assert {arm.combination: {e.rule for e in arm.exclusions} for arm in found.arms} == barred
        assert not barred.get(found.combination)
    assert len(project.conduct.cohorts) <= 4
    assert (found.combination is None) == found.stop.for_toxicity
    wanted = "the rule allows" if found.stop.for_toxicity else "patients"
    assert any(wanted in reason for reason in found.reasons)
