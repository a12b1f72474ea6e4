"""A protocol's sentences, held against what the engine does. The data is made up."""

import math
import re

import pytest
from scipy.stats import beta

from poblrm.conduct import recommend
from poblrm.protocol import clauses as rule_clauses
from poblrm.protocol.clauses import trial_clauses
from poblrm.rules.settings import Rules
from poblrm.trial.stops import Stop
from poblrm.values.clause import Clause
from support.projects import cohorts, load, with_rules

RULES = {
    "no_skipping": (True, "at most one level higher in one factor"),
    "coherent": (True, "in the last cohort is 0.3 or more, every"),
    "overdose": ({"limit": 0.37, "probability": 0.41}, "toxicity exceeds 0.37 is above 0.41"),
    "eliminate": ({"probability": 0.95}, "toxicity exceeds 0.3 is above 0.95, it and every"),
    "stop_lowest": ({"probability": 0.88}, "toxicity exceeds 0.3 is above 0.88"),
    "stop_control": ({"probability": 0.93}, "toxicity over 0.3 is more than 0.93"),
    "stop_at_patients": (17, "at least 17 patients"),
    "stop_when_settled": (14, "is the last one given, and 14 patients or more"),
    "select_tried_only": (True, "without an evaluable patient is excluded from the final"),
    "hold_after_toxicity": (True, "no factor is raised for the next cohort"),
    "one_step": (True, "at most one factor is raised, by one level"),
    "cleared": ({"patients": 4}, "above a combination with at least 4 patients"),
    "patients_before_stop": (7, "lowest combination has at least 7 patients"),
    "select_min_patients": (8, "has at least 8 patients evaluated, those with fewer"),
    "step_down": (True, "are 35.9% or more of all those evaluated there, the next cohort receives"),
    "no_retreat": (True, "and 23.6% or less of all those evaluated there have had a DLT"),
    "decision_table": (True, "If it is 23.6% or less, they are the admissible ones a step above"),
    "select_below_half": (True, "is selected only if no other combination can be"),
}


def joined(*groups):
    return " ".join(clause.text for group in groups for clause in group)


def rules_text(project):
    arguments = project.setup(project.designs[0]), project.designs[0].rules
    makers = (rule_clauses.exclusion_clauses, rule_clauses.stopping_clauses)
    return joined(*(make(*arguments) for make in makers))


def model_text(project, design):
    setup = project.setup(design)
    model = (each for each in design.model_clauses(setup) if isinstance(each, Clause))
    return joined(model, design.estimation_clauses(setup))


@pytest.mark.parametrize("key", Rules.model_fields)
def test_a_rule_is_stated_when_it_is_on_and_only_then(key):
    project = load("paper-randomised" if key == "stop_control" else "paper")
    text = rules_text(with_rules(project, **{key: RULES[key][0]}))
    assert [name for name, (_, words) in RULES.items() if words in text] == [key]


def test_the_elimination_boundaries():
    text = rules_text(with_rules(load("paper"), eliminate={"probability": 0.95}))
    stated = [(int(y), int(n)) for y, n in re.findall(r"(\d+) in (\d+)", text)]
    assert [n for _, n in stated] == [3, 6, 9, 12, 15]
    for y, n in stated:
        assert beta.sf(0.3, 1 + y, 1 + n - y) > 0.95 >= beta.sf(0.3, y, 2 + n - y)


def test_the_poblrm_and_its_pseudo_prior():
    project = load("paper")
    prior = {"mu1": 1, "mu2": -1, "sigma1": 1, "sigma2": 1}
    design = project.designs[0].edit(skeleton={"first": 0.15, "spacing": 0.01}, prior=prior)
    text = model_text(project, design)
    assert "μ₁ = 1, μ₂ = −1, σ₁ = 1 and σ₂ = 1" in text
    assert "0.4472 DLTs in 1.486 patients in position 1, and 0.5652 DLTs in 1.637" in text
    assert "The posterior means of θ₁ and θ₂" in text
    text = model_text(project, design.edit(ordering_selection="marginal-likelihood"))
    assert "marginal likelihood" in text
    assert "pseudo" not in text
    text = model_text(project, design.edit(estimate="pseudo-mode", pseudo_prior=(0.5, 2, 1, 2)))
    assert "0.5 DLTs in 2 patients in position 1, and 1 DLTs in 2 patients in position 9" in text
    assert "these four values have no effect" in text
    assert "posterior means" not in text


def test_the_pocrm_follows_from_its_sentences():
    project = load("paper").with_cohorts(cohorts((1, 3, 0), (2, 3, 1)))
    design = next(each for each in project.designs if each.model == "pocrm")
    design = design.edit(skeleton={"first": 0.1, "spacing": 0.05}, prior={"sigma": 0.7})
    text = model_text(project, design)
    assert "ψ(r) = p(r) ^ exp(a)" in text
    assert "The posterior mean of a is put into the model." in text
    sigma = float(re.search(r"standard deviation (\d\.\d+)", text)[1])

    def weight(a):
        low, high = 0.1 ** math.exp(a), 0.15 ** math.exp(a)
        return math.exp(-((a / sigma) ** 2) / 2) * (1 - low) ** 3 * high * (1 - high) ** 2

    grid = [step / 100 for step in range(-600, 601)]
    mean = sum(a * weight(a) for a in grid) / sum(map(weight, grid))
    found = recommend(project.edit(orderings=project.orderings[:1]), design)
    assert found.arm(1).toxicity.estimate == pytest.approx(0.1 ** math.exp(mean), abs=1e-4)


def test_the_2blrm_states_each_agent():
    project = load("paper")
    design = next(each for each in project.designs if each.model == "blrm2")
    priors = [{"mu1": -at, "mu2": 0.5, "sigma1": at, "sigma2": 0.25} for at in (1, 2)]
    agents = [agent.edit(prior=prior) for agent, prior in zip(design.agents, priors, strict=True)]
    text = model_text(project, design.edit(agents=agents, interaction={"mu": 0.1, "sigma": 3}))
    assert "For agent A, μ₁ = −1, μ₂ = 0.5, σ₁ = 1 and σ₂ = 0.25. For agent B, μ₁ = −2," in text
    assert "mean 0.1 and standard deviation 3" in text
    assert "cancels" not in text


def test_the_control_on_each_scale():
    rules = {"coherent": True, "overdose": {"limit": 0.99, "probability": 0.99}}
    project = with_rules(load("paper-randomised"), **rules)
    assert "the full trial has 60 patients" in joined(trial_clauses(project))
    assert "p(0) = 0.05" in model_text(project, project.designs[0])
    toxic_control, both = cohorts((0, 3, 1, 1, 0)), cohorts((1, 3, 1, 1, 1))

    def held(project, history):
        arms = recommend(project.with_cohorts(history)).arms
        return any(each.rule == "coherent" for arm in arms for each in arm.exclusions)

    assert "only the control is admissible" in rules_text(project)
    assert "which does not stop the trial" in rules_text(project)
    found = recommend(project.with_cohorts(toxic_control))
    assert (found.combination, found.stop) == (0, None)
    assert held(project, both)

    excess = project.edit(trial=project.trial.edit(target_scale="excess"))
    assert "less that of the control, is closest" in joined(trial_clauses(excess))
    assert "its excess toxicity exceeds 0.99" in rules_text(excess)
    assert "less that among the control patients randomised with it" in rules_text(excess)
    assert "A cohort that received the control excludes nothing." in rules_text(excess)
    assert not held(excess, both)
    assert not held(excess, toxic_control)


def test_the_control_alone_does_not_keep_a_trial_going():
    project = with_rules(load("paper-randomised"), eliminate={"probability": 0.95})
    assert "even though the control remains" in rules_text(project)
    assert recommend(project.with_cohorts(cohorts((1, 3, 3, 1, 0)))).stop == Stop.NONE_ADMISSIBLE
