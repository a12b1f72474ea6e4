"""Making, editing and saving a project from a script, and the studies that it can run."""

import _thread
import json
import signal
import sys
import threading
import time

import numpy as np
import pandas as pd
import pytest

import poblrm
from poblrm.cli.main import main
from poblrm.record.checks import amendments, record_warnings
from poblrm.simulation import study
from poblrm.storage.project_file import load_project
from support.projects import DATA

DOSES = {"Drug A": [100, 200, 400], "Drug B": [2.5, 5]}
COHORTS = pd.DataFrame({"combination": [1, 2], "patients": 3, "dlts": [0, 1]})


@pytest.fixture
def small():
    return poblrm.new(DOSES, unit="mg", cohorts=6)


@pytest.fixture
def command(small, tmp_path, capsys):
    small.save(tmp_path / "small.json")

    def command(name, *arguments):
        assert main([name, str(tmp_path / "small.json"), *map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return command


def test_new_is_the_command(tmp_path):
    assert main(["new", str(tmp_path / "a.json"), "--levels", "4x2", "--target", "0.25"]) == 0
    assert poblrm.new("4x2", target=0.25).to_dict() == poblrm.load(tmp_path / "a.json").to_dict()


def test_doses_become_levels_and_no_drug_is_left_out():
    doses = {"A": np.array([0, 1234567]), "B": [0, 0.1 + 0.2, 1]}
    made = poblrm.new(
        doses, unit={"B": "g"}, left_out=[(1234567, 1)], control=np.int64(2)
    ).to_dict()
    assert [(each["levels"], each["unit"]) for each in made["grid"]["factors"]] == [
        (["0", "1234567"], ""),
        (["0", "0.3", "1"], "g"),
    ]
    assert sorted(made["grid"]["left_out"]) == [["0", "0"], ["1234567", "1"]]
    assert made["trial"]["control"] == {"cohort_size": 2}


def test_an_edit_keeps_the_keys_and_rules_that_it_does_not_name(small):
    edit = {"name": "POBLRM", "prior": {"sigma1": np.float64(1.5)}, "rules": {"one_step": False}}
    changed = small.with_designs({"model": "pocrm"}, edit, "BOIN")
    (old,), new = small.to_dict()["designs"], changed.to_dict()["designs"][1]
    assert (small.designs, changed.designs) == (("POBLRM",), ("POCRM", "POBLRM", "BOIN"))
    assert new == old | {
        "prior": old["prior"] | {"sigma1": 1.5},
        "rules": old["rules"] | {"one_step": False},
    }


def test_orderings_and_scenarios_go_back_in(small, command):
    found, printed = poblrm.orderings(small), command("orderings")
    assert json.loads(json.dumps([found.covered, found.smallest, found.completed])) == [
        printed[key] for key in ("covered", "smallest", "completed")
    ]
    few = small.with_orderings([range(1, 7)])
    assert poblrm.orderings(few).covered == 6
    assert poblrm.orderings(few.with_orderings(found.smallest)).covered == found.order_scenarios
    assert len(few.with_orderings("all").to_dict()["orderings"]) == 5
    drawn = small.with_scenarios(poblrm.scenarios(small, random=7, seed=3)).to_dict()["scenarios"]
    assert [(each["name"], each["toxicity"]) for each in drawn] == [
        (each["name"], each["toxicity"])
        for each in command("scenarios", "--random", 7, "--seed", 3)["scenarios"]
    ]


def test_a_randomised_table_of_scenarios_goes_back_in():
    project = poblrm.new("2x2", control=1, target=0.2, target_scale="excess")
    assert project.with_scenarios(poblrm.scenarios(project)).to_dict() == project.to_dict()


def test_a_trial_under_way_keeps_its_lock_and_its_log(small, tmp_path):
    begun = small.with_cohorts(COHORTS[:1]).with_cohorts(COHORTS)
    for amend in (
        lambda **why: begun.with_cohorts(COHORTS.assign(dlts=0), **why),
        lambda **why: begun.with_orderings("covering", **why),
        lambda **why: begun.with_designs({"name": "POBLRM", "prior": {"mu1": 0}}, **why),
    ):
        with pytest.raises(poblrm.InputError, match="needs a reason"):
            amend()
        amend(reason="Agreed").save(path := tmp_path / f"{len(list(tmp_path.iterdir()))}.json")
        saved = load_project(path)
        assert ([each.reason for each in amendments(saved)], record_warnings(saved)) == (
            ["Agreed"],
            [],
        )
    with pytest.raises(poblrm.InputError, match="under way"):
        begun.with_designs({"model": "pocrm"}, reason="Agreed")
    assert (
        begun.with_designs({"model": "pocrm"}, "POBLRM").to_dict()["conduct"]["design"] == "POBLRM"
    )


def test_a_search_cannot_amend_a_trial_unlogged(small, tmp_path):
    wide = {"model": "pocrm", "prior": {"sigma": 9}}
    begun = small.with_designs(wide).with_cohorts(COHORTS)
    tuned = poblrm.calibrate(
        begun, method="grid", scenarios=small.scenarios[1:2], trials=10, force=True
    ).project
    with pytest.raises(poblrm.InputError, match="needs a reason"):
        tuned.save(tmp_path / "a.json")
    tuned.save(tmp_path / "a.json", reason="Recalibrated")
    saved = load_project(tmp_path / "a.json")
    assert (len(amendments(saved)), record_warnings(saved)) == (1, [])


def test_saving_never_loses_a_cohort_or_another_file(small, tmp_path):
    path, other = tmp_path / "trial.json", tmp_path / "notes.json"
    first = small.with_cohorts(COHORTS[:1])
    for each in (small, first, first.with_cohorts(COHORTS)):
        each.save(path)
    other.write_text("{}")
    for each, file, cause in (
        (first, path, "Cohort 2"),
        (small, path, "lacks"),
        (small, other, "not a"),
    ):
        with pytest.raises(poblrm.InputError, match=cause):
            each.save(file)
    assert (len(load_project(path).conduct.cohorts), other.read_text()) == (2, "{}")


def test_a_version_1_trial_is_saved_with_its_log(tmp_path):
    poblrm.load(DATA / "logged.json").save(tmp_path / "a.json")
    assert load_project(tmp_path / "a.json") == load_project(DATA / "logged.json")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: poblrm.new("3 by 3"), "levels: must be the levels"),
        (lambda p: poblrm.new({"A": "100"}), r"factors\[0\].levels"),
        (lambda p: poblrm.new(DOSES, unit={"C": "mg"}), 'no factor named "C"'),
        (lambda p: poblrm.new(DOSES, target=30), "target"),
        (lambda p: p.with_designs(), "at least one"),
        (lambda p: p.with_designs("CRM"), r'designs\[0\]: there is no design named "CRM"'),
        (lambda p: p.with_designs({"rules": {"onestep": True}}), r"designs\[0\].rules.onestep"),
        (lambda p: p.with_orderings("best"), "choose from standard"),
        (lambda p: p.with_orderings([[6, 5, 4, 3, 2, 1]]), r"orderings\[0\]"),
        (lambda p: p.with_scenarios(poblrm.scenarios(p).iloc[:, :4]), "scenarios: "),
        (lambda p: poblrm.scenarios(p, random=0), "random: must be from 1"),
        (lambda p: poblrm.scenarios(p, random=5, gap=0.1), "no gap"),
        (lambda p: poblrm.trials(p, trials=10**6), "trials: could make over"),
        (lambda p: poblrm.compare(p, designs=[]), "at least one"),
        (lambda p: poblrm.pathways(p, ahead=9), "3"),
    ],
)
def test_bad_input_names_its_place(small, call, message):
    with pytest.raises(poblrm.InputError, match=message):
        call(small)


def test_check_and_pathways_are_the_commands(small, command):
    found = poblrm.check(small.with_designs({"rules": {"one_step": False}}))
    assert list(found.shortfalls) == ["POBLRM"]
    assert list(poblrm.check(small).warnings) == command("check")["warnings"]
    rows = json.loads(poblrm.pathways(small, ahead=2).to_json(orient="records"))
    assert rows == command("pathways", "--ahead", 2)["pathways"]


def test_benchmark_sizes_and_comparisons_are_the_commands(small, command):
    found, printed = poblrm.benchmark(small, trials=50), command("benchmark", "--trials", 50)
    assert (found.pcs_geometric, found.patients.empty) == (printed["pcs_geometric"], True)
    sizes = poblrm.sizes(small, cohorts=np.array([4, 6]), trials=50)
    printed = command("sizes", "--cohorts", "4,6", "--trials", 50)
    for name, rows in (("POBLRM", printed["sizes"]), ("BOIN", printed["compared"]["boin"])):
        assert list(sizes.loc[name].pcs_arithmetic) == [row["pcs_arithmetic"] for row in rows]
    both = poblrm.compare(small, trials=50)
    pd.testing.assert_frame_equal(both.means, sizes.xs(6, level="cohorts"))
    ours, boin = (both.simulations[name].scenarios.pcs for name in ("POBLRM", "BOIN"))
    gaps = both.scenario_differences.xs("POBLRM").pcs
    assert list(gaps) == pytest.approx(list(ours - boin))
    assert both.differences.pcs["BOIN", "POBLRM"] == pytest.approx(-gaps.mean())


@pytest.mark.parametrize("control", [None, 1])
def test_the_trials_add_up_to_the_operating_characteristics(control):
    project = poblrm.new("2x2", cohorts=6, control=control)
    rows, found = (
        poblrm.trials(project, trials=30, seed=5),
        poblrm.simulate(project, trials=30, seed=5),
    )
    for name, shown in found.scenarios.iterrows():
        own = rows[rows.scenario == name]
        ends = own.dropna(subset="stop")
        assert list(ends.trial) == list(range(1, 31))
        assert ends.decision.isna().mean() == pytest.approx(shown.stopped)
        for arm in found.selection:
            given = own[own.combination == arm]
            assert (ends.decision == arm).sum() / 30 == pytest.approx(
                found.selection.loc[name, arm]
            )
            for key in ("patients", "dlts"):
                total = given[key].sum() + own[f"control_{key}"].sum() * (arm == 0)
                assert total / 30 == pytest.approx(getattr(found, key).loc[name, arm])


def test_a_listed_trial_replays_through_recommend(small, command, tmp_path):
    rows = poblrm.trials(small, trials=2)
    printed = command("trials", "--trials", 2, "--export", tmp_path / "trials.csv")["cohorts"]
    assert json.loads(rows.to_json(orient="records")) == printed
    assert list(pd.read_csv(tmp_path / "trials.csv").dlts) == list(rows.dlts)
    for name in small.scenarios[::4]:
        trial = rows[(rows.scenario == name) & (rows.trial == 2)]
        for row in trial.itertuples():
            so_far = trial[trial.cohort <= row.cohort][["combination", "patients", "dlts"]]
            advice = poblrm.recommend(small, cohorts=so_far)
            assert (None if pd.isna(row.decision) else row.decision) in advice.tied
            assert (advice.stop is None) == pd.isna(row.stop)


def test_ctrl_c_stops_the_workers(small, monkeypatch, request):
    # A shell ignores the signal in a job that it runs in the background.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, earlier))
    run, ended = study.run_trials, []

    def interrupted(policy, patients, report):
        if len(patients.seeds) > 1_000:
            _thread.interrupt_main()
            # A batch can end before the key is noticed, so this one lasts until it is cancelled.
            for _ in range(1_000):
                report(0)
                time.sleep(0.01)
        ended.append(run(policy, patients, report))
        return ended[-1]

    monkeypatch.setattr(study, "run_trials", interrupted)
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        poblrm.simulate(small.with_designs({"model": "blrm2"}), trials=20_000, workers=1)
    for thread in set(threading.enumerate()) - before:
        thread.join(0 if thread.daemon else None)
    assert len(ended) == 1, "only the first trial, which loads the kernels, ran to its end"


def test_a_notebook_gets_a_bar_and_users_text_as_text(small, monkeypatch, capsys):
    named = small.with_designs({"name": "<i>A</i>"})
    poblrm.simulate(named, trials=5)
    assert capsys.readouterr().err == ""
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    found = poblrm.compare(named, trials=5)
    assert "Simulating" in capsys.readouterr().err
    for each in (named, found, found.simulations["<i>A</i>"], poblrm.recommend(named)):
        page = each._repr_html_()
        assert ("&lt;i&gt;A" in page, "<i>" in page, "<i>A</i>" in str(each)) == (True, False, True)


@pytest.mark.parametrize("small", [poblrm.new("2x2", cohorts=3, model="pocrm")])
def test_optimise_is_the_command(small, command):
    found, printed = poblrm.optimise(small, trials=100), command("optimise", "--trials", 100)
    assert [found.design, found.adopted, list(found.verdict), found.validation.pcs_geometric] == [
        *(printed[key] for key in ("design", "adopted", "verdict")),
        printed["validation"]["pcs_geometric"],
    ]
    assert {role: each.pcs_geometric for role, each in found.compared.items()} == {
        role: each["pcs_geometric"] for role, each in printed["compared"].items()
    }
    assert found.project.to_dict()["designs"] == [found.design]
