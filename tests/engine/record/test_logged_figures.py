"""The log keeps the figures that decided, and older entries keep those of their own day."""

from dataclasses import replace

import pytest

from poblrm.conduct import recommend
from poblrm.editing import new_project
from poblrm.record import past_meeting, record_warnings, with_shown
from poblrm.storage import load_project
from support.meetings import decided, followed
from support.projects import DATA


def nudged(advice):
    """With every estimate out by more than rounding, but by less than a sample's error."""
    arms = []
    for arm in advice.arms:
        moved = arm.toxicity._replace(estimate=arm.toxicity.estimate + 0.003)
        arms.append(replace(arm, toxicity=moved, averaged=arm.averaged._replace(toxicity=moved)))
    return replace(advice, arms=tuple(arms))


def test_a_new_entry_holds_the_deciding_figures():
    project = followed(new_project(), 0, 1)
    advice = recommend(project)
    project = decided(project, advice.combination)
    deciding = [arm.toxicity.estimate for arm in advice.arms]
    assert deciding != pytest.approx([a.averaged.toxicity.estimate for a in advice.arms], abs=0.01)
    for entry in project.log.entries[-2:]:
        assert entry.advice.averaged is False
        assert [arm.toxicity[0] for arm in entry.advice.arms] == pytest.approx(deciding, abs=1e-6)


def test_a_new_entry_without_orderings_is_not_excused_as_an_old_sample():
    project = followed(new_project(model="blrm2"), 0)
    (warning,) = record_warnings(project, nudged(recommend(project)))
    assert "differ by up to 0.003" in warning


def test_an_answer_that_differs_from_an_averaged_entry_is_logged_as_it_is_shown():
    project = load_project(DATA / "version-2-randomised.json")
    assert with_shown(project, recommend(project)) == project
    changed = nudged(recommend(project))
    later = with_shown(project, changed)
    assert later.log.entries[-1].shown.averaged is False
    (warning,) = record_warnings(later, changed)
    assert warning.endswith("the decision is the same, but its figures differ.")


@pytest.mark.parametrize("name", ["version-1", "version-2", "version-2-randomised"])
def test_past_meetings_come_back_in_the_words_and_figures_of_their_day(name):
    project = load_project(DATA / f"{name}.json")
    entries = project.log.entries
    numbers = [number for number, entry in enumerate(entries, 1) if entry.shown]
    assert numbers
    for number in numbers[-3:]:
        past, logged = past_meeting(project, number), entries[number - 1].shown
        advice = past.recommendation
        assert past.doubts == ()
        assert (advice.reasons, advice.warnings) == (logged.reasons, logged.warnings)
        assert [arm.toxicity for arm in advice.arms] == [arm.toxicity for arm in logged.arms]
        assert ("averaged over" in advice.basis) == (name != "version-1")
