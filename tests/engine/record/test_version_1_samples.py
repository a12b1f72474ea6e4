"""Version 1 logged a 2BLRM's figures from a sample that cannot be drawn again."""

from dataclasses import replace

import pytest

from poblrm.conduct import recommend
from poblrm.record.checks import record_warnings
from poblrm.record.past import past_meeting
from poblrm.record.writing import recorded, with_shown
from poblrm.storage.project_file import load_project
from support.projects import DATA, cohorts

FOLDER = DATA / "version-1-2blrm"


@pytest.mark.parametrize(
    "name", ["paper", "narrow-prior-with-rules", "wide-prior", "240-patients", "at-the-threshold"]
)
def test_no_logged_answer_is_called_different(name):
    project = load_project(FOLDER / f"{name}.json")
    today = recommend(project)
    assert record_warnings(project, today) == []
    assert with_shown(project, today) == project
    numbers = [n for n, entry in enumerate(project.log.entries, 1) if entry.shown]
    assert [past_meeting(project, n).doubts for n in numbers[-3:]] == [()] * 3


def moved(found, estimate=0.0, risk=0.0):
    first, *others = found.arms
    toxicity = first.toxicity._replace(estimate=first.toxicity.estimate + estimate)
    change = {"toxicity": toxicity, "p_overdose": first.p_overdose + risk}
    first = replace(first, **change, averaged=first.averaged._replace(**change))
    return replace(found, arms=(first, *others))


def test_an_answer_that_really_differs_still_warns():
    project = load_project(FOLDER / "paper.json")
    today, design = recommend(project), project.running_design
    other_prior = design.edit(interaction=design.interaction.edit(mu=0.2))
    for answer in (
        recommend(project, other_prior),
        moved(today, estimate=0.012),
        moved(today, risk=0.03),
    ):
        (warning,) = record_warnings(project, answer)
        assert warning.startswith("Today's answer differs")


def test_only_a_risk_that_crosses_the_threshold_excuses_another_exclusion():
    project = load_project(FOLDER / "at-the-threshold.json")
    today, logged = recommend(project), project.log.entries[-1].shown.arms[4]
    assert logged.excluded_by == ("overdose",)
    assert today.arms[4].admissible
    assert today.arms[4].p_overdose < 0.5 < logged.p_overdose
    *others, top = today.arms
    for rule in ("overdose", "no_skipping"):
        left = tuple(each for each in top.exclusions if each.rule != rule)
        opened = replace(today, arms=(*others, replace(top, exclusions=left)))
        assert "exclude other combinations" in record_warnings(project, opened)[0]


def test_another_decision_warns_even_on_like_figures():
    project = load_project(FOLDER / "paper.json")
    today = recommend(project)
    other = replace(today, combination=today.combination % 9 + 1)
    assert "within their sampling error" in record_warnings(project, other)[0]
    assert "sampling error" not in record_warnings(project, moved(other, estimate=0.012))[0]


def test_the_trial_s_later_answers_are_held_to_the_usual_tolerance():
    old = load_project(FOLDER / "paper.json")
    project = recorded(old, old.with_cohorts(old.conduct.cohorts + cohorts((1, 3, 0))))
    today = recommend(project)
    assert (
        "differ by up to 0.002"
        in record_warnings(with_shown(project, today), moved(today, 0.002))[0]
    )
