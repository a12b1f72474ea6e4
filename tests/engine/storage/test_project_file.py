"""Opening project files: each opens whole, or is refused with a place and a cause."""

import copy
import json
import random
from functools import reduce
from operator import getitem

import pytest

from poblrm import limits
from poblrm.errors import InputError
from poblrm.storage.project_file import load_project, parse_project, project_text, save_project
from poblrm.values.value import fingerprint
from support.projects import load, project_data, project_path

PROJECTS = ["paper", "paper-randomised", "stress"]
GONE = ...
COHORT = {"combination": 1, "patients": 3, "dlts": 1}
FULL_COHORT = COHORT | {"not_evaluable": 1, "date": "2024-02-29", "note": 'Zoë <b>\n"試"'}
ODD_VALUES = [
    *(None, True, 0, -1, 1, 2, 0.5, 1e-320, 1e308, 10**30, 10**400, float("nan"), float("inf")),
    *("", " ", "1", "\ud800", "<x>", "x" * 300, [], [[]], [1, 1], {}, {"name": "x"}, GONE),
]


def put(data, place, value):
    parent = reduce(getitem, place[:-1], data)
    if value is GONE:
        del parent[place[-1]]
    else:
        parent[place[-1]] = copy.deepcopy(value)


def places(data, prefix=()):
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(min(len(data), 4)):
            yield (*prefix, key)
            yield from places(data[key], (*prefix, key))


def refusal(content):
    with pytest.raises(InputError) as caught:
        parse_project(content if isinstance(content, bytes) else json.dumps(content).encode())
    return str(caught.value)


def conduct(**changes):
    return {"cohorts": [COHORT | changes]}


def factors(*sizes):
    return [{"name": f"F{at}", "levels": [*map(str, range(n))]} for at, n in enumerate(sizes)]


@pytest.mark.parametrize("name", PROJECTS)
def test_round_trip(name, tmp_path):
    project = load(name).with_cohorts([FULL_COHORT])
    save_project(project, tmp_path / "trial.json")
    reopened = load_project(tmp_path / "trial.json")
    assert reopened == project
    assert fingerprint(reopened) == fingerprint(project) != fingerprint(load(name))


def test_defaults_are_written_out():
    written = json.loads(project_text(load("paper")))
    assert written["designs"][0]["rules"]["no_skipping"] is False
    assert written["trial"]["target_scale"] == "absolute"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad(encoding):
    text = project_path("paper").read_text(encoding="utf-8").replace("\n", "\r\n")
    assert parse_project(text.encode(encoding)) == load("paper")


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("format", "other", "is not a POBLRM project"),
        ("version", 4, "has format version 4"),
        ("version", True, "version: must be a number from 1 to 3"),
        ("title", GONE, "title: is missing"),
        ("title", "\ud800", "title: must be valid Unicode text"),
        ("seed", -1, "seed: must be at least 0, not -1"),
        ("trial.target", 30, "trial.target: must be below 1, not 30"),
        ("trial.target", "0.3", 'trial.target: must be a number, not "0.3"'),
        ("trial.target", float("nan"), "trial.target: must be a finite number"),
        ("trial.cohort_size", 2.5, "trial.cohort_size: must be a whole number, not 2.5"),
        ("trial.cohort_size", True, "trial.cohort_size: must be a whole number, not true"),
        ("trial.start", 10, "trial.start: there is no combination 10"),
        ("trial.cohorts", 334, "trial.cohorts: makes 1,002 patients, and the limit is 1,000"),
        ("trial.target_scale", "excess", "trial.target_scale: an excess over control needs"),
        ("trial.control", {"cohort_size": 1}, "designs[0].control_prior: is missing"),
        ("grid.factors", factors(2, 2, 2, 2, 2), "factors: has more entries than the limit of 4"),
        ("grid.factors", factors(11, 10), "makes 110 combinations, and the limit is 100"),
        ("grid.factors.0.levels.1", " A1", 'levels[1]: the level " A1" appears twice'),
        ("grid.factors.1.name", " ", "grid.factors[1].name: must not be blank"),
        ("grid.left_out", [["a1", "b9"]], 'grid.left_out[0]: Drug B has no level "b9"'),
        ("orderings", [], "orderings: has 0 entries, and needs at least 1"),
        ("orderings.0.order", [2, 1, *range(3, 10)], "contradicts the grid: it puts 2 (Drug A a2"),
        ("orderings.0.order.8", GONE, 'orderings[0].order: "By rows" lacks combination 9'),
        ("orderings.0.order.8", 1, "more than once"),
        ("orderings.0.prior", 0, "orderings[0].prior: must be above 0"),
        ("designs.1.name", "poblrm", 'designs[1].name: two designs are named "poblrm"'),
        ("designs.0.model", "crm", 'designs[0]: needs a "model" of'),
        ("designs.0.rules.no_skiping", True, 'unknown key (did you mean "no_skipping"?)'),
        ("designs.0.rules.coherent", "no", 'rules.coherent: must be true or false, not "no"'),
        ("designs.0.coherent", True, "designs[0].coherent: is not a key that belongs here"),
        ("designs.0.skeleton.spacing", 0.15, "designs[0].skeleton: reaches 1.35 at position 9"),
        ("designs.0.skeleton", [0.1] * 9, "designs[0].skeleton: must increase"),
        ("designs.0.prior.sigma1", 11, "prior.sigma1: must be a standard deviation from"),
        ("designs.0.pseudo_prior", [2, 1, 1, 2], "pseudo_prior[1]: needs at least 0.01 more"),
        ("scenarios.0.toxicity.8", GONE, "scenarios[0].toxicity: has 8 values for 9"),
        ("scenarios.0.toxicity.2", 1.5, "scenarios[0].toxicity[2]: must be at most 1"),
        ("scenarios", [{}] * 999, "has 1,998 faults, starting with\nscenarios[0].name: is missing"),
        ("scenarios.0.correct", [0], "scenarios[0].correct: the trial has no control arm"),
        ("conduct", {"design": "x"}, 'conduct.design: there is no design named "x"'),
        ("conduct", conduct(dlts=4), "conduct.cohorts[0].dlts: more DLTs (4) than patients (3)"),
        ("conduct", conduct(patients=0, dlts=0), "patients: a cohort needs at least one patient"),
        ("conduct", conduct(control_patients=1), "control_patients: the trial has no control"),
        ("conduct", conduct(not_evaluable=998), "1,001 patients in all"),
        ("conduct", conduct(date="03/02/2024"), "date: must be a date written as YYYY-MM-DD"),
        ("conduct", conduct(date=0), "date: must be a date written as YYYY-MM-DD"),
        ("conduct", conduct(date="2023-02-29"), "date: the calendar has no date 2023-02-29"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_bad_value_is_refused_with_its_place_and_cause(place, value, message):
    data = project_data("paper")
    put(data, [int(key) if key.isdigit() else key for key in place.split(".")], value)
    assert message in refusal(data)


@pytest.mark.parametrize("key", ["orderings", "scenarios"])
def test_a_thousand_entries_and_no_more(key):
    data = project_data("paper")
    data[key] = [data[key][0] | {"name": str(count)} for count in range(1000)]
    assert len(getattr(parse_project(json.dumps(data).encode()), key)) == 1000
    data[key].append(data[key][0] | {"name": "One more"})
    assert refusal(data) == f"{key}: has more entries than the limit of 1,000"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "is empty"),
        (b'{\n"a": 1 "b"}', "line 2, column 8: is not valid JSON"),
        (b'{\n"title": "\xe9"}', "line 2: is not UTF-8"),
        (b'{"seed": 1, "seed": 2}', 'the key "seed" appears twice'),
        (b"[" * 32 + b"]" * 32, "is not a POBLRM project"),
        (b"[" * 33 + b"]" * 33, "nested deeper than the limit of 32"),
        (b"[" * 100_000, "nested deeper than the limit of 32"),
        (b"9" * 5000, "thousands of digits"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_bad_json(content, message):
    assert message in refusal(content)


def test_a_file_that_is_missing_or_too_large(tmp_path):
    path = tmp_path / "trial.json"
    with pytest.raises(InputError, match=r"trial\.json: cannot be read"):
        load_project(path)
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match=r"trial\.json: is larger than the limit of 50 MB"):
        load_project(path)


def opens_whole(content):
    """Whether it opens. A refusal must be printable, and free of the validator's own terms."""
    try:
        project = parse_project(content)
    except InputError as error:
        message = str(error)
    else:
        assert parse_project(project_text(project).encode()) == project
        return True
    assert 0 < len(message.encode()) < 20_000
    assert not any(
        term in message for term in ("Input should", "pydantic", "Value error", "<typed")
    )
    return False


@pytest.mark.parametrize("name", PROJECTS)
def test_mutated_values(name):
    rng = random.Random(name)
    original = project_text(load(name).with_cohorts([FULL_COHORT]))
    outcomes = set()
    for _ in range(400):
        data = json.loads(original)
        for _ in range(rng.randint(1, 2)):
            place = rng.choice(list(places(data)))
            if isinstance(place[-1], str) and rng.random() < 0.15:
                put(data, (*place[:-1], rng.choice(["", "\ud800", "x" * 30_000])), 1)
            else:
                put(data, place, rng.choice(ODD_VALUES))
        outcomes.add(opens_whole(json.dumps(data).encode()))
    assert outcomes == {True, False}


def test_mutated_bytes():
    rng, original = random.Random(2), project_path("paper-randomised").read_bytes()
    outcomes = set()
    for _ in range(400):
        content, at = bytearray(original), rng.randrange(len(original))
        content[at : at + rng.choice([0, 1, 1, 20, 10_000])] = rng.randbytes(rng.randint(0, 1))
        outcomes.add(opens_whole(bytes(content)))
    assert outcomes == {True, False}


@pytest.mark.parametrize("place", ["scenarios", "orderings", "designs", "grid.left_out"])
def test_a_list_past_its_limit_is_refused_before_its_entries_are_read(place):
    data = project_data("paper")
    put(data, place.split("."), [{}] * 5000)
    assert refusal(data) == f"{place}: has more entries than the limit of 1,000"
