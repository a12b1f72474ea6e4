"""A recommendation computes no fine figures twice, and is the same for that."""

from collections import Counter

import pytest

from poblrm.conduct import recommend
from poblrm.decision import Policy, assessment
from poblrm.project.comparison import design_on_offer
from support.projects import cohorts, load

RULES = {"overdose": {"limit": 0.4, "probability": 0.5}, "stop_lowest": {"probability": 0.9}}
PAPER = load("paper").with_cohorts(cohorts((1, 3, 0), (2, 3, 1), (4, 3, 1), (5, 3, 2)))
DOSES = load("with-history").with_cohorts(cohorts((1, 3, 0), (2, 6, 2)))
CASES = {each.name: (PAPER, each.edit(rules=RULES)) for each in PAPER.designs} | {
    "averaged": (PAPER, PAPER.design("POCRM").edit(rules=RULES, average_orderings=True)),
    "BOIN": (PAPER, design_on_offer(PAPER, "BOIN").edit(rules=RULES)),
    "BLRM": (DOSES, DOSES.design()),
}


@pytest.mark.parametrize(("project", "design"), CASES.values(), ids=CASES)
def test_fine_figures_are_computed_once(project, design, monkeypatch):
    policy, asked = Policy(project, design), Counter()
    start = policy.start()
    kind = type(policy.own_model.fit(start.data))

    def counted(compute):
        def count(fit, rows, orderings, tails=None, *, fine):
            if fine:
                cases = zip(rows, orderings, strict=True)
                asked.update((len(fit.scores), *case, repr(tails)) for case in cases)
            return compute(fit, rows, orderings, *[tails] * (tails is not None), fine=fine)

        return count

    for name in ("estimates", "exceedance"):
        monkeypatch.setattr(kind, name, counted(getattr(kind, name)))
    found = recommend(project, design)
    assert set(asked.values()) == {1}

    asked.clear()
    monkeypatch.setattr(assessment, "RememberingFit", lambda fit: fit)
    assert recommend(project, design) == found
    assert max(asked.values()) > 1
