from typing import get_args

import pytest

from grids import make_grid, make_project
from poblrm.editing.design_edits import Rule, as_typed, equally_spaced, switch_rule
from poblrm.methods.priors import Spacing, pseudo_prior_problems
from poblrm.rules.settings import Rules


@pytest.mark.parametrize(("target", "size"), [(0.01, 1), (0.3, 3), (0.99, 500)])
def test_every_rule_can_be_switched_on_and_off(target, size):
    project = make_project(make_grid((2, 2)), target=target, cohort_size=size, cohorts=2)
    assert set(get_args(Rule)) == set(Rules.model_fields)
    for on in (True, False):
        for rule in get_args(Rule):
            project = switch_rule(project, 0, rule, on)
        assert {bool(setting) for _, setting in project.designs[0].rules} == {on}


def test_a_typed_skeleton_is_spaced_over_its_own_range():
    assert equally_spaced((0.1, 0.15, 0.7), 3) == Spacing(first=0.1, spacing=0.3)
    assert equally_spaced((0.5, 0.6, 0.7, 0.999999), 4) == Spacing(first=0.5, spacing=0.1666)


@pytest.mark.parametrize("end", [(0.001, 0.002), (3e4, 1e5), (99_999.9, 1e5), (4.99999, 5)])
def test_any_matched_pseudo_prior_can_be_typed_over(end):
    typed = as_typed((0.44721, 1.48583, *end))
    assert typed[:2] == (0.4472, 1.486)
    assert not list(pseudo_prior_problems(typed))
