import pytest

from poblrm.editing.edits import set_value
from poblrm.editing.starter import new_project
from poblrm.methods.poblrm.design import as_typed
from poblrm.methods.skeleton import Spacing, equally_spaced
from poblrm.rules.settings import Rules
from support.grids import make_grid, make_project


@pytest.mark.parametrize(("target", "size"), [(0.01, 1), (0.3, 3), (0.99, 500)])
def test_every_rule_can_be_switched_on_and_off(target, size):
    trial = {"target": target, "cohort_size": size, "cohorts": 1, "control": {"cohort_size": 1}}
    project = make_project(make_grid((2, 2)), **trial)
    design = project.designs[0]
    form = design.rules.form(project.setup(design))
    switches = [each for group in form for (each,) in group.rows if each.kind == "switch"]
    assert {each.place[-1] for each in switches} == set(Rules.model_fields)
    for on in (True, False):
        for each in switches:
            project = set_value(project, 0, each.place, each.on if on else each.off)
        assert {bool(setting) for _, setting in project.designs[0].rules} == {on}


def test_a_typed_skeleton_is_spaced_over_its_own_range():
    assert equally_spaced((0.1, 0.15, 0.7), 3) == Spacing(first=0.1, spacing=0.3)
    assert equally_spaced((0.5, 0.6, 0.7, 0.999999), 4) == Spacing(first=0.5, spacing=0.1666)


@pytest.mark.parametrize("end", [(0.001, 0.002), (3e4, 1e5), (99_999.9, 1e5), (4.99999, 5)])
def test_any_matched_pseudo_prior_can_be_typed_over(end):
    typed = as_typed((0.44721, 1.48583, *end))
    assert typed[:2] == (0.4472, 1.486)
    assert new_project().designs[0].edit(pseudo_prior=typed).pseudo_prior == typed
