"""Decisions in the log, departures judged on the day, and meetings made again."""

import datetime
import json
import random
from dataclasses import replace

import pytest

from poblrm.cli.main import main
from poblrm.conduct import days_of, recommend, standing_decision
from poblrm.editing.regrid import regrid
from poblrm.editing.starter import new_project
from poblrm.errors import InputError
from poblrm.record.checks import amendments, recomputed_warnings, record_fingerprint
from poblrm.record.decisions import decision_words, outdated_decision_warning
from poblrm.record.past import past_meeting
from poblrm.record.state import state_of
from poblrm.record.unsaved import lost_if_replaced
from poblrm.record.writing import recorded, with_shown
from poblrm.storage.project_file import load_project, parse_project, project_text, save_project
from support.meetings import DAY, amended, corrected, decided, entered, followed, shown
from support.projects import DATA, cohorts

UNKNOWN = "The record does not hold the advice of the day for"


@pytest.fixture(scope="module")
def seven():
    return followed(new_project().edit(scenarios=()), 0, 0, 0, 0, 1, 0, 1)


@pytest.fixture(scope="module")
def two():
    return followed(new_project().edit(scenarios=()), 0, 0)


def advised(project):
    pairs = zip(project.conduct.cohorts, days_of(project), strict=True)
    return [(then := day.advice(each.combination)) and then.combinations for each, day in pairs]


def charges(project):
    return [each for each in recommend(project).warnings if "ohort" in each]


def test_correcting_cohort_3_of_7_accuses_no_later_cohort(seven, tmp_path, capsys):
    after = corrected(seven, 3, dlts=2)
    given = [cohort.combination for cohort in after.conduct.cohorts]
    assert given[3] not in recommend(after).advised[3]
    assert advised(after) == advised(seven)
    assert all(each in then for each, then in zip(given, advised(after), strict=True))
    assert charges(after) == []
    assert not any("ohort" in each for each in after.log.entries[-1].shown.warnings)
    save_project(after, tmp_path / "trial.json")
    main(["recommend", str(tmp_path / "trial.json"), "--json"])
    assert not any("ohort" in each for each in json.loads(capsys.readouterr().out)["warnings"])


def test_a_real_departure_stays_one_whatever_is_corrected(two):
    project = entered(two, combination=2, override_reason="PK")
    assert charges(project) == ["Cohort 3 was not given the recommended combination."]
    # On the corrected data, the design would have advised just what was given.
    project = corrected(project, 2, combination=2, dlts=1)
    assert 2 in recommend(project).advised[2]
    assert "3 w" in charges(project)[0]
    assert advised(project)[2] == recommend(two).tied


def test_a_cohort_keeps_its_day_when_others_are_withdrawn_moved_or_inserted(seven):
    rows, then = seven.conduct.cohorts, advised(seven)
    assert advised(amended(seven, rows[:1] + rows[2:])) == then[:1] + then[2:]
    assert (
        advised(amended(seven, rows[2:3] + rows[:2] + rows[3:])) == then[2:3] + then[:2] + then[3:]
    )
    inserted = amended(seven, rows[:2] + cohorts((1, 2, 1)) + rows[2:])
    assert advised(inserted) == [*then[:2], None, *then[2:]]


def test_undo_and_redo_bring_a_cohort_back_with_its_day(seven):
    project = corrected(seven, 3, dlts=2)
    rows = project.conduct.cohorts
    for count in (6, 5, 4, 3, 4, 5, 6, 7):
        project = amended(project, rows[:count])
    assert advised(project) == advised(seven)


def test_a_new_level_renumbers_the_advice_and_the_decision(two):
    project = decided(entered(two, combination=1), 2, "PK")
    first, second = project.grid.factors
    grid = project.grid.edit(factors=[first.edit(levels=("50", *first.levels)), second])
    after = recorded(project, regrid(project, grid, lambda c: (c[0] + 1, c[1])).project, "Lower")

    def labels(project):
        return [[project.grid.label(arm) for arm in then] for then in advised(project)]

    assert labels(after) == labels(project)
    assert advised(after) != advised(project)
    assert decision_words(after) == decision_words(project)
    assert charges(after) == ["Cohort 3 was not given the recommended combination."]


def test_cohorts_for_which_no_advice_was_shown_are_not_accused(two):
    wild = cohorts((9, 3, 0), (1, 3, 0), (9, 3, 0))
    fresh = new_project()
    for project in (fresh.with_cohorts(wild), recorded(fresh, fresh.with_cohorts(wild))):
        assert [each[: len(UNKNOWN)] for each in charges(project)] == [UNKNOWN]
    # A file that stands in for the cohorts, as `--cohorts` gives.
    assert [each[: len(UNKNOWN)] for each in charges(two.with_cohorts(wild))] == [UNKNOWN]
    imported = recorded(two, two.with_cohorts(two.conduct.cohorts + wild))
    assert charges(imported)[0] == "Cohort 3 was not given the recommended combination."
    assert charges(imported)[1].startswith(f"{UNKNOWN} cohort")
    assert advised(imported)[3:] == [None, None]


def test_advice_does_not_count_for_a_cohort_that_came_with_other_outcomes(two):
    first, second = two.conduct.cohorts
    listing = [first, second.edit(dlts=1), second]
    assert advised(amended(two, listing))[2] is None


def test_advice_that_changed_before_the_cohort_was_entered(two):
    then = recommend(two).combination
    changed = corrected(two, 2, dlts=1)
    assert then not in recommend(changed).tied
    assert charges(entered(changed, combination=then)) == [
        "Cohort 3 was given what had been recommended before the advice changed."
    ]
    minuted = corrected(decided(two, then), 2, dlts=1)
    assert "changed since the decision of 2026-03-02" in outdated_decision_warning(
        minuted, recommend(minuted)
    )
    assert charges(entered(minuted, combination=then)) == []
    assert charges(entered(minuted)) == [
        "Cohort 3 was not given the combination that the committee had chosen."
    ]


def test_a_decision_stands_through_a_backfill_until_its_cohort(two):
    project = parse_project(project_text(decided(two, 1, "Slow  clearance")).encode())
    assert decision_words(project) == (
        "On 2026-03-02 the committee decided to give Drug A 1 + Drug B 1, against the "
        "advice of that day. Reason: Slow clearance"
    )
    assert project.log.entries[-1].decision.advice == two.log.entries[-1].shown
    assert (recomputed_warnings(project), amendments(project)) == ([], [])
    assert outdated_decision_warning(project, recommend(project)) == ""
    filled = entered(project, combination=1, backfill=True)
    assert (standing_decision(filled).current, charges(filled)) == (False, [])
    done = entered(filled, combination=1)
    assert (standing_decision(done), days_of(done)[3].decided.date) == (None, DAY)
    assert standing_decision(amended(done, two.conduct.cohorts)) == standing_decision(project)


def test_a_later_decision_replaces_the_first_and_a_stop_is_one(two):
    project = decided(decided(two, 1, "PK"), None, "Sponsor", stop=True)
    assert "decided to stop the trial, and select no combination" in decision_words(project)
    assert charges(entered(project)) == [
        "Cohort 3 was entered after the committee had decided to stop."
    ]
    assert [line[:29] for line in lost_if_replaced(project, two)] == [
        "Decision of 2026-03-02: give ",
        "Decision of 2026-03-02: stop ",
    ]


def test_a_decision_before_the_first_cohort_locks_nothing():
    project = decided(new_project(), 2, "Known from another trial")
    free = recorded(project, project.edit(seed=5))
    assert (recomputed_warnings(free), standing_decision(free).combination) == ([], 2)
    begun = entered(free, combination=2)
    assert (recomputed_warnings(begun), amendments(begun)) == ([], [])
    assert charges(begun) == ["Cohort 1 was not given the recommended combination."]
    assert state_of(past_meeting(begun, 1).project) == state_of(project)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"combination": 1, "reason": " "}, "needs a reason"),
        ({"combination": None, "stop": True}, "needs a reason"),
        ({"combination": None, "reason": "R"}, "needs a choice"),
        ({"combination": 10, "reason": "R"}, "no combination 10"),
        ({"combination": 1, "reason": "R", "date": datetime.date(2999, 1, 1)}, "in the future"),
    ],
)
def test_a_wrong_decision_is_refused(two, arguments, words):
    with pytest.raises(InputError, match=words):
        decided(two, **arguments)


def test_a_damaged_decision_is_noticed_and_not_offered(two):
    data = json.loads(project_text(decided(two, 1, "PK")))
    data["log"]["entries"][-1]["decision"]["combination"] = 77
    data["log"]["entries"][1]["shown"]["tied"] = [77]
    damaged = parse_project(json.dumps(data).encode())
    assert "altered outside POBLRM, in entries 2 and 5" in recomputed_warnings(damaged)[0]
    assert (decision_words(damaged), advised(damaged)[1]) == ("", (2,))
    with pytest.raises(InputError, match="does not fit the grid"):
        past_meeting(damaged, 2)


def test_the_command_gives_the_standing_decision(two, tmp_path, capsys):
    project = corrected(decided(two, recommend(two).combination), 2, dlts=3)
    save_project(project, tmp_path / "trial.json")
    main(["recommend", str(tmp_path / "trial.json"), "--json"])
    answer = json.loads(capsys.readouterr().out)
    assert answer["decision"] == decision_words(project) != ""
    assert any("its combination is closed" in each for each in answer["warnings"])


def test_a_version_1_trial_takes_its_advice_from_its_log():
    project = load_project(DATA / "version-1.json")
    assert advised(project) == [(1,), (2, 4), (3, 4, 5), (4,)]
    assert charges(project) == ["Cohort 4 was not given the recommended combination."]
    assert advised(load_project(DATA / "logged.json")) == [(1,), (2,)]
    later = decided(project, 3)
    assert later.log.entries[:10] == project.log.entries
    assert (recomputed_warnings(later), state_of(later)) == ([], state_of(project))

    past, logged = past_meeting(later, 6), project.log.entries[5]
    assert [cohort.dlts for cohort in past.project.conduct.cohorts] == [0, 0, 1]
    assert (past.since, past.doubts) == (("Cohort 3 changed: DLTs from 1 to 2.",), ())
    assert (past.recommendation.headline, past.recommendation.averaged) == (
        logged.shown.headline,
        False,
    )
    assert [arm.toxicity for arm in past.recommendation.arms] == [
        a.toxicity for a in logged.shown.arms
    ]
    assert record_fingerprint(past.project) == logged.hash[:16]


def test_every_meeting_of_a_random_history_comes_back_as_it_was(two):
    draw, project, kept = random.Random(3), two, {}
    for _ in range(14):
        rows = project.conduct.cohorts
        project = draw.choice(
            [
                lambda p: entered(p, draw.randint(0, 1), draw.randint(1, 4)),
                lambda p: entered(p, 0, 1, backfill=True),
                lambda p, rows=rows: corrected(
                    p, draw.randint(1, len(rows)), patients=draw.randint(4, 9)
                ),
                lambda p: shown(recorded(p, p.edit(seed=p.seed + 1), "Another seed")),
            ]
        )(project)
        if draw.random() < 0.4:
            project = decided(project, 1, "Caution")
        kept[len(project.log.entries)] = project
    for number, then in kept.items():
        past, found = past_meeting(project, number), recommend(then)
        assert (state_of(past.project), past.project.log) == (state_of(then), then.log)
        assert (past.recommendation.reasons, past.recommendation.warnings) == (
            found.reasons,
            found.warnings,
        )
        assert (past.doubts, advised(project)[: len(advised(then))]) == ((), advised(then))
    with pytest.raises(InputError, match=r"entry 1 is not a recommendation or a decision.* 2, 4"):
        past_meeting(project, 1)


def test_a_past_meeting_keeps_advice_that_this_release_would_not_give(two):
    project = recorded(two, two.with_cohorts(two.conduct.cohorts + cohorts((1, 3, 0))))
    other = replace(recommend(project), combination=9, tied=(9,), headline="Give 9.")
    project = with_shown(project, other)
    past = past_meeting(project, len(project.log.entries))
    assert (past.recommendation.combination, past.recommendation.headline, past.reproduced) == (
        9,
        "Give 9.",
        False,
    )
    assert "answers those data differently" in past.doubts[0]
