"""`poblrm sizes`, and the comparator in `poblrm simulate`."""

import json

import pytest

from poblrm.cli.main import main
from poblrm.storage.project_file import save_project
from support.projects import load


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, *flags, name="paper", status=0, **trial):
        project = load(name)
        project = project.edit(scenarios=project.scenarios[:3], trial=project.trial.edit(**trial))
        save_project(project, tmp_path / "p.json")
        assert main([command, str(tmp_path / "p.json"), "--trials", "30", *flags]) == status
        out, errors = capsys.readouterr()
        return errors if status else json.loads(out) if "--json" in flags else out

    return run


def timeless(found):
    return {key: value for key, value in found.items() if key not in ("seconds", "compared")}


def test_each_size_is_the_simulation_of_that_trial(run):
    found = run("sizes", "--cohorts", "6,2,6", "--design", "POCRM", "--json")
    for name, sizes in (("POCRM", found["sizes"]), ("BOIN", found["compared"]["boin"])):
        for cohorts, each in zip((2, 6), sizes, strict=True):
            alone = run("simulate", "--design", name, "--json", cohorts=cohorts)
            assert timeless(each) == timeless(alone) | {"cohorts": cohorts}


def test_the_usual_sizes_are_printed_for_both(run):
    rows = [line.split()[:3] for line in run("sizes", cohorts=4).splitlines()[4:-2]]
    sizes = [[str(n), str(3 * n)] for n in (2, 3, 4, 5, 7, 8)]
    assert rows == [[name, *size] for name in ("POBLRM", "BOIN") for size in sizes]


def test_a_randomised_trial_has_no_comparator(run):
    assert run("sizes", "--cohorts", "2", "--json", name="paper-randomised")["compared"] == {}
    assert "no design named" in run(
        "simulate", "--design", "BOIN", name="paper-randomised", status=2
    )


def test_too_large_a_trial_is_refused(run):
    assert "cohorts: each must be from 1 to 333" in run("sizes", "--cohorts", "8,334", status=2)
    many = ",".join(map(str, range(1, 22)))
    assert "from 1 to 20 numbers" in run("sizes", "--cohorts", many, status=2)


def test_simulate_compares_on_request(run):
    both = run("simulate", "--compare", "--json")
    assert timeless(both) == timeless(run("simulate", "--json"))
    theirs = both["compared"]["boin"]
    assert timeless(theirs) == timeless(run("simulate", "--design", "BOIN", "--json"))
    gap = 100 * (both["pcs_arithmetic"] - theirs["pcs_arithmetic"])
    assert f"less that of BOIN: {gap:.1f} (SE" in run("simulate", "--compare")
