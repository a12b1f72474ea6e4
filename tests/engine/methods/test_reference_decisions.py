"""The cases of decisions.json, which were computed by dense integration."""

import json

import pytest

from poblrm.conduct import recommend
from poblrm_resources import REFERENCE
from support.projects import load, with_rules

CASES = json.loads((REFERENCE / "decisions.json").read_text(encoding="utf-8"))


def under_each_top_ordering(case):
    """A recommendation for each tied ordering, found by trying seeds."""
    project = with_rules(load(case["project"]), case["design"]).with_cohorts(case["cohorts"])
    wanted = set(map(int, case["expected"]["by_ordering"]))
    for seed in range(200):
        found = recommend(project.edit(seed=seed))
        # The 2BLRM has no orderings, and its one entry is numbered 0.
        assert set(found.tied_orderings or [0]) == set(map(int, case["expected"]["by_ordering"]))
        if (found.ordering or 0) in wanted:
            wanted.remove(found.ordering or 0)
            yield found
        if not wanted:
            return
    pytest.fail(f"no seed drew the orderings {wanted}")


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['project']}-{case['design']}")
def test_a_reference_case(case):
    expected = case["expected"]
    for found in under_each_top_ordering(case):
        wanted = expected["by_ordering"][str(found.ordering or 0)]
        probabilities = expected.get("ordering_probabilities", [])
        assert found.ordering_probabilities == pytest.approx(probabilities, abs=0.001)
        estimates, lower, upper = zip(*(arm.toxicity for arm in found.arms), strict=True)
        assert estimates == pytest.approx(wanted["estimate"], abs=0.001)
        assert lower == pytest.approx(wanted["lower"], abs=0.005)
        assert upper == pytest.approx(wanted["upper"], abs=0.005)
        tails = [arm.p_overdose for arm in found.arms]
        assert tails == pytest.approx(wanted["p_overdose"], abs=0.005)
        if "pseudo_prior" in expected:
            assert found.pseudo_prior == pytest.approx(expected["pseudo_prior"], abs=0.001)
        assert found.combination in (wanted["closest"] if case["cohorts"] else [1])


def test_every_case_is_run():
    assert len(CASES) == 70
