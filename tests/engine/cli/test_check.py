"""`poblrm check` refuses what the window's fields refuse, and whatever is past a limit."""

import json
import subprocess
import sys
from functools import reduce
from operator import getitem

import pytest

from poblrm import limits
from poblrm.cli.main import main
from poblrm.editing import edits, grid_edits, trial_edits
from poblrm.errors import InputError
from support.projects import load, project_data


@pytest.fixture
def refusal(tmp_path, capsys):
    def refusal(content):
        path = tmp_path / "trial.json"
        path.write_bytes(content)
        assert main(["check", str(path), "--json"]) == 2
        out, err = capsys.readouterr()
        assert not out
        assert err.startswith(f"{path}: ")
        return err

    return refusal


def changed(place, value):
    data = project_data("paper-randomised")
    *parents, last = (int(key) if key.isdigit() else key for key in place.split("."))
    reduce(getitem, parents, data)[last] = value
    return json.dumps(data).encode()


def in_design(place, value):
    keys = tuple(place.split("."))
    return f"designs.0.{place}", value, lambda p, v: edits.set_value(p, 0, keys, v)


def in_ordering(key, value):
    return (
        f"orderings.0.{key}",
        value,
        lambda p, v: edits.change_item(p, "orderings", 0, **{key: v}),
    )


@pytest.mark.parametrize(
    ("place", "value", "edit"),
    [
        ("trial.target", 30, trial_edits.set_target),
        ("trial.start", 10, trial_edits.set_start),
        ("trial.control.cohort_size", 64, trial_edits.set_control),
        ("grid.factors.1.name", "drug a", lambda p, v: grid_edits.rename_factor(p, 1, v)),
        ("grid.factors.0.levels.1", "a1", lambda p, v: grid_edits.rename_level(p, 0, 1, v)),
        in_ordering("order", [2, 1, *range(3, 10)]),
        in_ordering("prior", 0),
        in_design("name", "pocrm"),
        in_design("skeleton.spacing", 0.15),
        in_design("skeleton", [0.1, 0.2]),
        in_design("prior.sigma2", 11),
        in_design("control_prior", 0.1),
        in_design("pseudo_prior", [2, 1, 1, 2]),
        in_design("rules.stop_lowest", {"probability": 1}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_and_an_edit_are_refused_in_the_same_words(refusal, place, value, edit):
    with pytest.raises(InputError) as caught:
        edit(load("paper-randomised"), value)
    assert caught.value.problems[0].cause in refusal(changed(place, value))


def factors(*sizes):
    levels = [[*map(str, range(size))] for size in sizes]
    return changed("grid.factors", [{"name": f"F{n}", "levels": v} for n, v in enumerate(levels)])


def too_many(key):
    first = project_data("paper-randomised")[key][0]
    return changed(key, [first | {"name": str(count)} for count in range(1001)])


PAST_A_LIMIT = {
    "limit of 4": lambda: factors(2, 2, 2, 2, 2),
    "102 combinations, and the limit is 100": lambda: factors(51, 2),
    "100,000,000 combinations, and the limit is 100": lambda: factors(100, 100, 100, 100),
    "orderings: has more entries than the limit of 1,000": lambda: too_many("orderings"),
    "scenarios: has more entries than the limit of 1,000": lambda: too_many("scenarios"),
    "1,004 patients, and the limit is 1,000": lambda: changed("trial.cohorts", 251),
    "1,002 patients in all": lambda: changed(
        "conduct", {"cohorts": [{"combination": 1, "patients": 3, "dlts": 0}] * 334}
    ),
    "limit of 50 MB": lambda: bytes(limits.FILE_BYTES + 1),
    "limit of 32": lambda: changed("title", json.loads("[" * 32 + "]" * 32)),
}


@pytest.mark.parametrize("said", PAST_A_LIMIT)
def test_past_a_limit(refusal, said):
    assert said in refusal(PAST_A_LIMIT[said]())


CHECK = """
import sys
from poblrm.cli.main import main
print(main(["check", sys.argv[1]]), {"numba", "scipy"} & set(sys.modules))
"""


def test_a_refusal_waits_for_no_model(tmp_path):
    path = tmp_path / "trial.json"
    path.write_bytes(too_many("orderings"))
    assert subprocess.check_output([sys.executable, "-c", CHECK, path], text=True) == "2 set()\n"
