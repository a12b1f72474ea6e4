"""`poblrm new` with doses, units, a start and cells to leave out. All doses are made up."""

import shlex

import numpy as np
import pytest

import poblrm
from poblrm.cli.main import main

DOSES = {"Drug A": [100, 200, 400], "Drug B": [10, 20]}
FACTORS = '--factor "Drug A=100,200,400" --factor "Drug B=10,20"'


@pytest.fixture
def path(tmp_path):
    return tmp_path / "trial.json"


def status_of(path, flags):
    try:
        return main(["new", str(path), *shlex.split(flags)])
    except SystemExit as end:
        return end.code


def starting_doses(project):
    grid = project._content.grid
    return grid.label(project.to_dict()["trial"]["start"])


@pytest.mark.parametrize(
    ("flags", "levels", "arguments"),
    [
        ("", "3x3", {}),
        (FACTORS, DOSES, {}),
        (
            f'{FACTORS} --unit "Drug A=mg" --start 200,10 --leave-out 400,20 --leave-out 100,20',
            DOSES,
            {"unit": {"Drug A": "mg"}, "start": (200, 10), "left_out": [(400, 20), (100, 20)]},
        ),
        (f"{FACTORS} --unit mg --start 4", DOSES, {"unit": "mg", "start": (100, 20)}),
        (f'{FACTORS} --start "Drug B=20, Drug A=200"', DOSES, {"start": 5}),
        (
            '--factor " A = 0.5, 1, 2.5 " --factor "Schedule=weekly,twice a week (days 1 and 4)"',
            {"A": [0.5, 1.0, 2.5], "Schedule": ["weekly", "twice a week (days 1 and 4)"]},
            {},
        ),
        (
            "--levels 2x2 --control 2 --target 0.2 --target-scale excess --model pocrm",
            "2x2",
            {"control": 2, "target": 0.2, "target_scale": "excess", "model": "pocrm"},
        ),
        (
            '--levels 5x5x2 --title "Dose, or no=dose" --seed 0 --cohort-size 2 --cohorts 9',
            "5x5x2",
            {"title": "Dose, or no=dose", "seed": 0, "cohort_size": 2, "cohorts": 9},
        ),
        ("--leave-out 3,3 --start 2,1", "3x3", {"left_out": [(3, 3)], "start": 2}),
    ],
)
def test_the_command_and_the_api_write_the_same_file(path, flags, levels, arguments):
    assert status_of(path, flags) == 0
    from_api = path.with_name("api.json")
    poblrm.new(levels, **arguments).save(from_api)
    assert path.read_bytes() == from_api.read_bytes()


@pytest.mark.parametrize(
    ("flags", "start"),
    [
        (f"{FACTORS} --start 100,20 --leave-out 400,10", "Drug A 100 + Drug B 20"),
        (f"{FACTORS} --start 3 --leave-out 400,10", "Drug A 100 + Drug B 20"),
        ("--factor A=0,1 --factor B=0,5 --start 0,5", "A 0 + B 5"),
        ("--factor A=100,200,400 --start 200", "A 200"),
        ("--factor A=100,200,400 --start 3", "A 400"),
        ("--factor A=0.5,1.5 --start 1.5", "A 1.5"),
        ("--factor A=2,4,8 --start A=2", "A 2"),
        ("--levels 4 --start 2", "Drug A 2"),
    ],
)
def test_the_trial_starts_at_the_doses_that_were_meant(path, flags, start):
    assert status_of(path, flags) == 0
    assert starting_doses(poblrm.load(path)) == start


def test_it_says_how_it_read_the_doses(path, capsys):
    assert status_of(path, f"{FACTORS} --unit mg --start 200,10 --leave-out 400,20") == 0
    assert capsys.readouterr().out.splitlines()[1:] == [
        "Drug A: 100 mg | 200 mg | 400 mg",
        "Drug B: 10 mg | 20 mg",
        "Left out: 400 + 20",
        "Start: combination 2 (Drug A 200 mg + Drug B 10 mg)",
    ]


def test_without_doses_it_says_one_line(path, capsys):
    assert status_of(path, "--levels 3x3") == 0
    assert capsys.readouterr() == (f"Wrote {path}: 9 combinations, 20 scenarios.\n", "")


@pytest.mark.parametrize(("unit", "warns"), [("mg", True), ("days", False)])
def test_falling_doses_get_a_warning_and_falling_intervals_do_not(path, capsys, unit, warns):
    assert status_of(path, f"--factor A=21,14,7 --unit {unit}") == 0
    assert ("check the order of the levels" in capsys.readouterr().err) == warns


@pytest.mark.parametrize(
    ("flags", "flag", "cause"),
    [
        (f"{FACTORS} --levels 3x3", "--levels", "not allowed with argument --factor"),
        (f"{FACTORS} --start 300,10", "--start", 'Drug A has no level "300"'),
        (f"{FACTORS} --start 10,200", "--start", "choose from 100, 200, 400"),
        (f"{FACTORS} --start 400,20 --leave-out 400,20", "--start", "is left out"),
        ("--factor A=0,1 --factor B=0,5 --start 0,0", "--start", "is left out"),
        (f"{FACTORS} --start 7", "--start", "they run from 1 to 6"),
        (f"{FACTORS} --start 0", "--start", "at least 1"),
        (f"{FACTORS} --start 2.5", "--start", "one dose of each factor"),
        (f"{FACTORS} --start 2,5,10", "--start", "decimals with a point"),
        (f"{FACTORS} --start ''", "--start", "blank dose"),
        (f'{FACTORS} --start "Drug A=200,10"', "--start", "each factor once"),
        ("--factor A=2,4,8 --start 2", "--start", 'name the dose, as "A=2"'),
        ("--factor A=0,2,4 --start 2", "--start", "could be a dose or"),
        ("--levels 4 --leave-out 1 --start 2", "--start", "could be a dose or"),
        (f"{FACTORS} --leave-out 400,30", '--leave-out "400,30"', 'Drug B has no level "30"'),
        (f"{FACTORS} --leave-out 400", "--leave-out", "one dose of each factor"),
        (f"{FACTORS} --leave-out 400,20 --leave-out 400,20", "--leave-out", "twice"),
        ("--factor A=1,2 --leave-out 1 --leave-out 2", "--leave-out", "no combination"),
        ("--factor A=2,5,5,10", "--factor", "decimal comma"),
        ("--factor A=12,5,25", "--factor", "decimal comma"),
        ("--factor A=0,05,1", "--factor", "decimal comma"),
        ("--factor A=500,1,000", "--factor", "decimal comma"),
        ('--factor "A=2,5, 10"', "--factor", "decimal comma"),
        ('--factor "A=2,5 mg,10 mg"', "--factor", "decimal comma"),
        ('--factor "A=2,5;10"', "--factor", "semicolon"),
        ("--factor A=1,2 --factor a=3,4", '--factor "a=3,4"', "two factors are named"),
        ("--factor A=low,Low", "--factor", "appears twice"),
        ("--factor A=1,2,", "--factor", "blank dose"),
        ("--factor 100,200", "--factor", "a name and its doses"),
        ("--factor =100,200", "--factor", "a name and its doses"),
        ("--factor A=x=1,x=2", "--factor", 'cannot hold a comma or "="'),
        ('--factor "A, oral=1,2"', "--factor", "cannot hold a comma"),
        ('--factor "S=weekly (days 1,8),daily"', "--factor", "cannot hold a comma"),
        ("""--factor 'S="days 1,8",daily'""", "--factor", "cannot hold a comma"),
        (" ".join(f"--factor {name}=1,2" for name in "ABCDE"), "--factor", "limit of 4"),
        (f'{FACTORS} --unit "Drug C=mg"', "--unit", 'no factor named "Drug C"'),
        (f'{FACTORS} --unit "Drug A=mg" --unit "Drug A=g"', "--unit", "already has a unit"),
        (f'{FACTORS} --unit "Drug A=mg" --unit g', "--unit", "must stand alone"),
        (f"{FACTORS} --unit mg,g", "--unit", "one unit at a time"),
        ("--target 0,3", "--target", "0,3"),
        ("--target-scale excess", "--target-scale", "needs a control arm"),
        ("--control 0", "--control", "whole number from 1"),
        ("--seed 1.5", "--seed", "whole number from 0"),
    ],
)
def test_bad_input_names_the_flag_and_the_cause(path, capsys, flags, flag, cause):
    assert status_of(path, flags) == 2
    out, err = capsys.readouterr()
    message = err.splitlines()[-1]
    assert flag in message
    assert cause in message
    assert not out
    assert not path.exists()


@pytest.mark.parametrize("start", [(200, 20), [200.0, "20"], np.array([200, 20]), 4, np.int64(4)])
def test_the_api_takes_a_start_as_doses_or_as_a_number(start):
    project = poblrm.new(DOSES, left_out=[(400, 10)], start=start)
    assert starting_doses(project) == "Drug A 200 + Drug B 20"


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ((300, 10), 'Drug A has no level "300"'),
        ((400, 10), "Drug A 400 . Drug B 10 is left out"),
        ((200,), "needs one dose of each factor"),
        (6, "there is no combination 6: they run from 1 to 5"),
        ("200,10", "must be a whole number"),
    ],
)
def test_the_api_refuses_a_start_that_is_not_on_the_grid(start, cause):
    with pytest.raises(poblrm.InputError, match=f"^start: {cause}"):
        poblrm.new(DOSES, left_out=[(400, 10)], start=start)
