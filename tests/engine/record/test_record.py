"""What goes into the trial's log, and what is noticed when the file is edited without it."""

import hashlib
import json
import random
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from poblrm import __version__
from poblrm.cli.main import main
from poblrm.conduct import recommend
from poblrm.editing import edits, trial_edits
from poblrm.editing.regrid import regrid
from poblrm.errors import InputError
from poblrm.project.log import digest
from poblrm.record.checks import (
    amendments,
    recomputed_warnings,
    record_fingerprint,
    record_warnings,
)
from poblrm.record.state import logged_state, state_of
from poblrm.record.writing import is_amendment, recorded, with_explanation, with_shown
from poblrm.storage.project_file import load_project, parse_project, project_text, save_project
from support.projects import DATA, cohorts, load

COMMANDS = [("check",), ("recommend",), ("recommend", "--design", "POCRM")]


def two_designs():
    paper = load("paper")
    return paper.edit(designs=[paper.design(), paper.design("POCRM")])


def warnings_of(command, path, capsys):
    main([*command, str(path), "--json"])
    return json.loads(capsys.readouterr().out)["warnings"]


def entered(project, *rows):
    return recorded(project, project.with_cohorts(project.conduct.cohorts + cohorts(*rows)))


def events(project):
    return [entry.event for entry in project.log.entries]


def edited_outside(project, change):
    data = json.loads(project_text(project))
    change(data)
    return parse_project(json.dumps(data).encode())


def with_level_below(project):
    first, second = project.grid.factors
    grid = project.grid.edit(factors=[first.edit(levels=("new", *first.levels)), second])
    return regrid(project, grid, lambda cell: (cell[0] + 1, cell[1])).project


@pytest.fixture(scope="module")
def trial():
    project = entered(entered(load("paper"), (1, 3, 0)), (2, 3, 1))
    return with_shown(project, recommend(project))


def test_the_first_cohort_locks_the_design(monkeypatch):
    monkeypatch.setenv("LOGNAME", "statistician")
    planned = recorded(load("paper"), load("paper").edit(seed=5))
    assert planned.log is None
    project = entered(planned, (1, 3, 0))
    (entry,) = project.log.entries
    assert (entry.event, entry.user, entry.version) == ("lock", "statistician", __version__)
    assert abs(datetime.now(UTC) - datetime.fromisoformat(entry.time)).total_seconds() < 600
    assert logged_state([entry]) == state_of(project)


AMENDMENTS = {
    "Seed: from": lambda p: p.edit(seed=p.seed + 1),
    "Trial: target from 0.3 to 0.25.": lambda p: trial_edits.set_target(p, 0.25).project,
    "Design: coherent from off to on.": lambda p: edits.change_item(
        p, "designs", 0, rules={"coherent": True}
    ),
    "Design: name from": lambda p: p.edit(conduct=p.conduct.edit(design=p.designs[1].name)),
    "Orderings: removed": lambda p: edits.delete_items(p, "orderings", [0]),
    "Orderings: listed in another order.": lambda p: edits.move_item(p, "orderings", 0, 2),
    "with weight 7.": lambda p: edits.change_item(p, "orderings", 0, prior=7),
    "Grid: from": with_level_below,
    "Cohort 2 changed: DLTs from 1 to 2.": lambda p: p.with_cohorts(cohorts((1, 3, 0), (2, 3, 2))),
    "Cohort 1 withdrawn: 0/3 DLTs": lambda p: p.with_cohorts(cohorts((2, 3, 1))),
    "Cohort 1 entered: 1/1 DLTs": lambda p: p.with_cohorts(cohorts((1, 1, 1)) + p.conduct.cohorts),
}


@pytest.mark.parametrize("words", AMENDMENTS)
def test_an_amendment_needs_a_reason_and_is_put_in_words(trial, words):
    changed = AMENDMENTS[words](trial)
    assert changed.log is trial.log
    with pytest.raises(InputError, match="needs a reason"):
        recorded(trial, changed, " ")
    amended = recorded(trial, changed, "Protocol 2.0")
    (amendment,) = amendments(amended)
    assert words in str(amendment)
    assert str(amendment).endswith("Reason: Protocol 2.0")
    assert record_warnings(amended) == []
    assert record_fingerprint(amended) != record_fingerprint(trial)


@pytest.mark.parametrize("words", AMENDMENTS)
def test_the_same_change_made_outside_is_noticed_until_it_is_explained(trial, words):
    outside = AMENDMENTS[words](trial)
    (warning,) = record_warnings(outside)
    assert warning.startswith("The file was edited outside POBLRM.")
    touched = entered(outside, (1, 3, 0))
    assert events(touched)[3:] == ["outside-edit", "cohort"]
    assert record_warnings(touched) == [warning]
    explained = with_explanation(touched, "Mended by a script")
    assert record_warnings(explained) == []
    (amendment,) = amendments(explained)
    assert words in str(amendment)
    assert amendment.reason == "Mended by a script"


def test_renumbering_by_a_new_grid_is_not_called_a_correction(trial):
    (amendment,) = amendments(recorded(trial, with_level_below(trial), "A lower dose"))
    assert "Cohort" not in str(amendment)


@pytest.mark.parametrize(
    "change",
    [
        lambda p: p.edit(title="Another", calibration=None),
        lambda p: edits.delete_items(p, "scenarios", [0]),
        lambda p: edits.change_item(p, "designs", 1, rules={"coherent": True}),
        lambda p: edits.move_item(p, "designs", 0, 1),
        lambda p: edits.add_design(p, "pocrm"),
    ],
)
def test_other_edits_are_not_logged(trial, change):
    assert not is_amendment(trial, change(trial))
    assert recorded(trial, change(trial)).log is trial.log


def test_a_design_changed_while_every_cohort_was_withdrawn_is_listed(trial):
    empty = recorded(trial, trial.with_cohorts(()), "Start again")
    free = recorded(empty, empty.edit(seed=1))
    assert record_warnings(free) == []
    assert "Seed: from" in str(amendments(entered(free, (1, 3, 0)))[1])


def test_removing_the_whole_log_is_an_outside_edit_and_a_new_log_says_so(trial):
    scripted = trial.edit(log=None)
    (warning,) = record_warnings(scripted)
    assert ("no log" in warning, record_fingerprint(scripted)) == (True, None)
    amended = recorded(scripted, scripted.edit(seed=1), "Why not")
    assert events(amended) == ["lock", "outside-edit", "amendment"]
    assert record_warnings(amended) == [warning]
    assert record_warnings(with_explanation(amended, "Typed in by a script")) == []
    assert logged_state(amended.log.entries[:1]) == state_of(scripted)


def test_random_histories_only_ever_add_to_the_log_and_survive_the_file(trial):
    draw, project, past = random.Random(1), trial, [trial]
    for _ in range(60):
        rows = [(draw.randint(1, 9), 3, draw.randint(0, 3)) for _ in range(draw.randint(0, 3))]
        kept = project.conduct.cohorts[: draw.randint(0, 6)]
        options = [project.with_cohorts(kept + cohorts(*rows)), draw.choice(past)]
        after = recorded(project, draw.choice([*options, project.edit(seed=len(past))]), "R")
        assert after.log.entries[: len(project.log.entries)] == project.log.entries
        assert record_warnings(after) == []
        past.append(project := after)
    assert parse_project(project_text(project).encode()) == project


def leaves(data, path=()):
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield from leaves(data[key], (*path, key))
    else:
        yield path, data


def test_changing_any_one_value_of_the_log_is_noticed_or_refused(trial):
    data, noticed = json.loads(project_text(trial.edit(scenarios=()))), 0
    for (*path, key), value in list(leaves(data["log"])):
        owner = data["log"]
        for part in path:
            owner = owner[part]
        if isinstance(value, bool | None):
            owner[key] = not value
        else:
            owner[key] = value + {str: "x", int: 1, float: 1e-9}[type(value)]
        try:
            assert record_warnings(parse_project(json.dumps(data).encode())), (*path, key)
            noticed += 1
        except InputError:
            pass
        owner[key] = value
    assert noticed > 150


def drop_last_cohort_and_its_entries(data):
    del data["conduct"]["cohorts"][-1], data["log"]["entries"][1:]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda d: d["log"]["entries"][1].update(user="other"),
            "altered outside POBLRM, in entry 2",
        ),
        (lambda d: d["log"]["entries"].pop(1), "removed or moved outside POBLRM, before entry 2"),
        (lambda d: d["log"]["entries"].pop(0), "no longer holds the locked design"),
        (lambda d: d["log"]["entries"].reverse(), "before entries 1, 2 and 3"),
        (lambda d: d["log"]["entries"].clear(), "The end of the log was removed"),
        (drop_last_cohort_and_its_entries, "The end of the log was removed"),
        (lambda d: d["log"]["entries"][1]["data"]["cohorts"][0].update(combination=77), "77"),
    ],
)
def test_a_damaged_log_still_works_and_new_entries_do_not_hide_it(trial, change, words):
    damaged = edited_outside(trial, change)
    assert words in " ".join(record_warnings(damaged))
    later = entered(damaged, (1, 3, 0))
    assert words in " ".join(record_warnings(later))
    assert logged_state(later.log.entries) == state_of(later)


def test_no_explanation_mends_a_broken_chain(trial):
    damaged = edited_outside(trial, lambda d: d["log"]["entries"][0].update(user="other"))
    assert record_warnings(with_explanation(damaged, "Sorry")) == record_warnings(damaged) != []


def test_the_encoding_is_the_documented_one():
    encoded = b"d2:s1:al5:zn3/1;n-1/2;tfs1:bs2:\xc2\xb5"
    data = {"b": "µ", "a": [None, 3.0, -0.5, True, False]}
    assert digest(data) == hashlib.sha256(encoded).hexdigest()


def test_a_log_of_the_first_release_still_verifies():
    project = load_project(DATA / "logged.json")
    assert record_warnings(project) == []
    assert len(set(events(project))) == 6
    assert record_warnings(parse_project(project_text(project).encode())) == []


def test_another_layout_or_spelling_of_numbers_is_no_edit(trial):
    text = json.dumps(json.loads(project_text(trial)), sort_keys=True, indent=1)
    respelt = text.replace('"patients": 3', '"patients": 3.0').replace(": 0.3,", ": 30e-2,")
    assert "30e-2" in respelt
    assert record_warnings(parse_project(respelt.encode())) == []


def test_an_entry_from_before_a_field_existed_keeps_its_hash():
    def as_if_older(data):
        (entry,) = data["log"]["entries"]
        del entry["hash"], entry["data"]["cohorts"][0]["note"], entry["data"]["design"]["rules"]
        entry["hash"] = digest(entry)
        data["log"]["seal"] = digest(["seal", entry["hash"]])

    old = edited_outside(entered(load("paper"), (1, 3, 0)), as_if_older)
    assert record_warnings(parse_project(project_text(entered(old, (2, 3, 0))).encode())) == []


def test_a_recommendation_is_logged_as_shown_and_once(trial):
    found, shown = recommend(trial), trial.log.entries[-1].shown
    assert (shown.headline, shown.reasons) == (found.headline, found.reasons)
    assert shown.arms[4].toxicity == pytest.approx(found.arms[4].toxicity, abs=1e-6)
    assert with_shown(trial, replace(found, headline="Reworded.")) is trial
    assert with_shown(trial, recommend(trial, trial.designs[1])) is trial
    assert recomputed_warnings(trial) == recomputed_warnings(load("underway")) == []


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda r: replace(r, combination=9, headline="Give 9."), 'the decision was "Give 9."'),
        (
            lambda r: replace(r, arms=(replace(r.arms[0], p_overdose=1.0), *r.arms[1:])),
            "its figures differ",
        ),
    ],
)
def test_an_answer_that_has_changed_since_is_reported(change, words, tmp_path, capsys):
    project = entered(two_designs(), (1, 3, 0))
    today = recommend(project)
    old = with_shown(project, change(today))
    assert record_warnings(old) == []
    assert words in recomputed_warnings(old)[0]
    reopened = with_shown(old, today)
    assert words in record_warnings(reopened, today)[0]
    assert record_warnings(with_explanation(reopened, "New release"), today) == []

    save_project(old, tmp_path / "old.json")
    for command in COMMANDS:
        assert any(words in each for each in warnings_of(command, tmp_path / "old.json", capsys))


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_the_commands_warn_of_a_broken_chain(command, tmp_path, capsys):
    project = entered(entered(two_designs(), (1, 3, 0)), (2, 3, 1))
    path, wanted = tmp_path / "trial.json", "The log was altered outside POBLRM, in entry 2."
    save_project(project, path)
    assert not any("POBLRM," in each for each in warnings_of(command, path, capsys))
    save_project(edited_outside(project, lambda d: d["log"]["entries"][1].update(user="x")), path)
    assert wanted in warnings_of(command, path, capsys)


def test_the_command_warns_of_outside_edits_but_not_of_a_cohort_file(trial, tmp_path, capsys):
    path, table = tmp_path / "trial.json", tmp_path / "cohorts.csv"
    table.write_text("combination,patients,dlts\n1,3,1\n")
    save_project(trial, path)
    main(["recommend", str(path), "--cohorts", str(table), "--json"])
    assert json.loads(capsys.readouterr().out)["warnings"] == []
    save_project(trial.edit(seed=1), path)
    main(["recommend", str(path)])
    assert "Warning: The file was edited outside POBLRM. Seed" in capsys.readouterr().out


def test_text_that_cannot_be_encoded_is_refused(trial):
    with pytest.raises(InputError, match="log"):
        edited_outside(trial, lambda d: d["log"]["entries"][0].update(user="\ud800"))
