"""The design check finds a worse outcome that leads to a higher dose, and nothing harmless."""

import pytest

from poblrm.conduct import recommend
from poblrm.decision import Policy
from poblrm.design_checks import design_behaviour
from poblrm.design_checks.following import MadeUpTrial, Step
from poblrm.design_checks.worse_outcomes import _reversals
from poblrm.editing.edits import set_value
from poblrm.editing.starter import new_project
from poblrm.progress import finish
from support.projects import cohorts


def warnings(project):
    return finish(design_behaviour(project, project.design()))


def number(levels):
    """Return the number of a combination of the 4 x 4 grid, from its levels, such as "32"."""
    first, second = map(int, levels)
    return first + 4 * (second - 1)


@pytest.mark.parametrize(
    ("better", "worse", "is_higher"),
    [
        (["11"], "12", True),
        (["23"], "33", True),
        (["21", "12"], "31", True),
        # It keeps the first drug, which the better outcome cut by two levels.
        (["13"], "31", True),
        # As that, but it returns to a combination that was tried.
        (["13"], "32", False),
        # Each lowers a different drug by one level.
        (["23"], "31", False),
        (["13", "31"], "31", False),
        (["11", "23"], "12", False),
        # The better outcome raised the second drug.
        (["14"], "31", False),
        (["33"], "22", False),
    ],
)
def test_what_counts_as_higher(better, worse, is_higher):
    project = new_project((4, 4))
    policy = Policy(project, project.design())

    def step(dlts, answer):
        given = cohorts((number("32"), 3, 0), (number("33"), 3, dlts))
        return Step(MadeUpTrial(given, policy.start()), number(answer), None)

    steps = [*(step(2, each) for each in better), step(3, worse)]
    assert any(_reversals(policy.setup, steps)) == is_higher


def test_the_trial_that_is_quoted_is_one_that_conduct_can_run():
    project = new_project((4, 3), target=0.25)
    (warning,) = warnings(project)
    assert (
        "If cohort 7, on Drug A 4 + Drug B 3, has 2/3 DLTs, it goes to Drug A 2 + Drug B 3. With "
        "3/3 it goes to Drug A 4 + Drug B 2, which is untried. The DLTs before that were 1/6 on "
        "Drug A 1 + Drug B 1; then 0/3 on Drug A 2 + Drug B 1; then 0/3 on Drug A 3 + Drug B 1; "
        "then 0/3 on Drug A 3 + Drug B 2; then 0/3 on Drug A 3 + Drug B 3."
    ) in warning

    def advised(*rows):
        return recommend(project.with_cohorts(cohorts(*rows))).tied

    trial = [(1, 3, 1), (1, 3, 0), (2, 3, 0), (3, 3, 0), (7, 3, 0), (11, 3, 0), (12, 3, 2)]
    for done, (combination, _, _) in enumerate(trial):
        assert combination in advised(*trial[:done])
    assert advised(*trial) == (10,)
    assert 8 in advised(*trial[:-1], (12, 3, 3))
    assert warnings(set_value(project, 0, ("rules", "decision_table"), True)) == []


@pytest.mark.parametrize("shape", [(3, 3), (4, 3), (4, 4)])
@pytest.mark.parametrize("model", ["poblrm-all", "poblrm", "blrm2"])
def test_a_new_design_has_no_warning(model, shape):
    assert warnings(new_project(shape, model=model)) == []


@pytest.mark.parametrize(("model", "shape"), [("pocrm", (3, 3)), ("boin", (4, 4))])
def test_steps_between_equally_good_lower_combinations_are_no_fault(model, shape):
    assert not any("worse outcome" in each for each in warnings(new_project(shape, model=model)))
