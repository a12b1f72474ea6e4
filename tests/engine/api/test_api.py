import dataclasses
import doctest
import inspect
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import poblrm
from poblrm.cli.main import main
from poblrm_resources import MANUAL
from support.projects import DATA

PAPER = poblrm.example("paper")
# Released: a name may be added here, but never changed or removed.
SURFACE = {
    "example": "name",
    "load": "path",
    "recommend": "project * design=None cohorts=None columns=None",
    "simulate": "project * design=None trials=10000 seed=None workers=None",
    "calibrate": "project * design=None method=cyclic scenarios=ben2 trials=10000 seed=None "
    "workers=None alpha=None overdose_cap=None force=False",
    "new": "levels=3x3 * unit= left_out=() target=0.3 cohort_size=3 cohorts=15 start=1 "
    "control=None target_scale=absolute model=None title=None seed=None",
    "check": "project",
    "pathways": "project * design=None cohorts=None columns=None ahead=None",
    "scenarios": "project * gap=None sample=None random=None seed=None",
    "orderings": "project",
    "benchmark": "project * trials=10000 seed=None workers=None",
    "compare": "project * designs=None trials=10000 seed=None workers=None",
    "sizes": "project * cohorts=None design=None trials=10000 seed=None workers=None",
    "trials": "project * design=None trials=100 seed=None",
    "optimise": "project * design=None trials=None seed=None workers=None hold_toxicities=False "
    "force=False",
    "Check": "warnings shortfalls",
    "Orderings": "order_scenarios covered smallest completed",
    "Comparison": "trials seed means differences scenario_differences simulations",
    "Optimisation": "verdict adopted design validation compared project",
    "Project": "title designs scenarios",
    "Recommendation": "design headline combination tied stop reasons close_calls warnings "
    "shortfall ordering ordering_probabilities pseudo_prior arms columns remarks pending decision",
    "Simulation": "design trials seed pcs_geometric pcs_geometric_se pcs_arithmetic "
    "pcs_arithmetic_se scenarios selection patients dlts correct stops band by_class version "
    "seconds",
    "Calibration": "design best scenarios evaluations warnings validation project adopted",
}


def described(thing):
    if dataclasses.is_dataclass(thing):
        return [each.name for each in dataclasses.fields(thing) if not each.name.startswith("_")]
    words = []
    for each in inspect.signature(thing).parameters.values():
        words += ["*"] * (each.kind == each.KEYWORD_ONLY and "*" not in words)
        words.append(each.name if each.default is each.empty else f"{each.name}={each.default}")
    return words


@pytest.fixture
def command(capsys):
    def command(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return command


def assert_same_fields(found, printed, names):
    assert json.loads(json.dumps({name: getattr(found, name) for name in names})) == {
        name: printed[name] for name in names
    }


def assert_same_simulation(found, printed):
    assert_same_fields(found, printed, SURFACE["Simulation"].split()[:7])
    rows = pd.DataFrame(printed["scenarios"]).set_index("name")
    columns = "pcs pcs_se stopped selects_overdose treated_at_overdose sample_size"
    columns += " patients_at_overdose raised_after_toxicity"
    keys = columns.split()
    pd.testing.assert_frame_equal(found.scenarios[keys], rows[keys], check_exact=True)
    for name in ("selection", "patients", "dlts"):
        assert getattr(found, name).to_numpy().tolist() == rows[name].tolist()


def test_the_public_surface_is_fixed_and_documented():
    assert set(poblrm.__all__) == {*SURFACE, "InputError", "__version__"}
    page = (MANUAL / "api.md").read_text(encoding="utf-8")
    for name, words in SURFACE.items():
        assert described(getattr(poblrm, name)) == words.split()
        if name.istitle():
            assert [word for word in words.split() if f"`{word}`" not in page] == []


def test_the_examples_in_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = doctest.NORMALIZE_WHITESPACE
    outcome = doctest.testfile(str(MANUAL / "api.md"), False, optionflags=flags, encoding="utf-8")
    assert outcome.failed == 0
    assert outcome.attempted > 10


def test_importing_the_package_and_the_commands_loads_no_heavy_library():
    heavy = {"numba", "openpyxl", "pandas", "PySide6", "scipy"}
    program = f"import sys, poblrm, poblrm.cli.main; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


@pytest.mark.parametrize("path", [poblrm.example("underway"), DATA / "logged.json"])
def test_recommend_is_the_command(command, path):
    found, printed = poblrm.recommend(poblrm.load(str(path))), command("recommend", path)
    assert_same_fields(found, printed, set(SURFACE["Recommendation"].split()) - {"arms"})
    rows = pd.json_normalize(printed["arms"], sep="_").set_index("combination")
    rows = rows.drop(columns="excess")
    pd.testing.assert_frame_equal(found.arms, rows, check_exact=True, check_like=True)


def test_simulate_is_the_command(command):
    path = poblrm.example("paper-randomised")
    found = poblrm.simulate(poblrm.load(path), design="POCRM", trials=np.int64(20), seed=0)
    printed = command("simulate", path, "--design=POCRM", "--trials=20", "--seed=0")
    assert_same_simulation(found, printed)
    assert list(found.selection.columns) == list(range(10))


def test_calibrate_is_the_command_and_gives_the_calibrated_project(command):
    project = poblrm.load(PAPER)
    names = project.scenarios[:2]
    found = poblrm.calibrate(project, design="POCRM", scenarios=list(names), trials=30)
    options = ("--design=POCRM", "--trials=30", "--scenarios", ",".join(names))
    printed = command("calibrate", PAPER, *options)
    assert_same_fields(found, printed, SURFACE["Calibration"].split()[:5])
    assert_same_simulation(found.validation, printed["validation"])
    again = poblrm.simulate(found.project, design="POCRM", trials=30, seed=found.validation.seed)
    assert again.selection.equals(found.validation.selection)


@pytest.mark.parametrize(
    "reshape",
    [
        lambda table: table,
        lambda table: table.astype(float),
        lambda table: table.set_index("combination"),
        lambda table: table.set_axis(range(50, 50 + len(table))),
    ],
)
def test_a_table_of_cohorts_reads_as_its_file_does(reshape):
    project, path = poblrm.load(PAPER), DATA / "gandhi-cohorts.csv"
    found = poblrm.recommend(project, cohorts=reshape(pd.read_csv(path)))
    assert found.arms.equals(poblrm.recommend(project, cohorts=path).arms)
    assert found.arms.patients.sum() == 38


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (poblrm.simulate, {"trials": 0}, "trials: must be from 1"),
        (poblrm.simulate, {"trials": 2.5}, "trials: must be an integer, not 2.5"),
        (poblrm.simulate, {"seed": True}, "seed: must be an integer"),
        (poblrm.simulate, {"design": "CRM"}, 'no design named "CRM"'),
        (poblrm.calibrate, {"method": "best"}, "method: "),
        (poblrm.calibrate, {"scenarios": "ben3"}, "scenarios: "),
        (poblrm.calibrate, {"scenarios": []}, "scenarios: "),
        (poblrm.calibrate, {"workers": 0}, "workers: must be from 1"),
        (poblrm.recommend, {"cohorts": "absent.csv"}, "absent.csv: cannot be read"),
        (
            poblrm.recommend,
            {"cohorts": pd.DataFrame({"combination": [1], "patients": 3, "dlts": np.nan})},
            'cohorts: row 2, column "dlts"',
        ),
    ],
)
def test_bad_input_names_its_place(function, options, message):
    with pytest.raises(poblrm.InputError, match=message):
        function(poblrm.load(PAPER), **options)


def test_a_path_for_a_project_and_an_unknown_example_say_what_to_do():
    with pytest.raises(TypeError, match=r"poblrm\.load"):
        poblrm.simulate(PAPER)
    with pytest.raises(poblrm.InputError, match='choose from "paper"'):
        poblrm.example("../paper")


def test_columns_can_be_given_meanings():
    project = poblrm.load(poblrm.example("paper"))
    table = pd.DataFrame({"Combination": [1, 2], "Anzahl": [3, 4], "DLT": [0, 1]})
    with pytest.raises(poblrm.InputError, match='column "Anzahl"'):
        poblrm.recommend(project, cohorts=table)
    found = poblrm.recommend(project, cohorts=table, columns={"Anzahl": "patients"})
    assert found.columns == {"Combination": "combination", "Anzahl": "patients", "DLT": "dlts"}
    assert list(found.arms.patients[:2]) == [3, 4]
