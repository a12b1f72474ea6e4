from poblrm.scenario_sets.drawn import random_set
from support.projects import load, project_path
from support.tuning.calibration import run_command

PAPER = project_path("paper")


def test_orderings_gives_the_counts_and_both_sets(capsys):
    found = run_command(capsys, "orderings", PAPER, "--json")
    assert (found["order_scenarios"], found["covered"]) == (30, 24)
    assert (len(found["smallest"]), len(found["completed"])) == (6, 10)
    assert found["completed"][:6] == [list(each.order) for each in load("paper").orderings]
    assert "covers 24 of the 30" in run_command(capsys, "orderings", PAPER)


def test_random_scenarios_can_be_put_in_the_project(capsys):
    project = load("paper-randomised")
    command = ["scenarios", project_path("paper-randomised"), "--random", 7, "--seed", 3]
    found = run_command(capsys, *command, "--json")["scenarios"]
    assert project.edit(scenarios=found).scenarios == random_set(project, 7, 3)
    assert "take no gap" in run_command(capsys, *command, "--gap", 0.1, status=2)
    assert "not allowed with" in run_command(capsys, *command, "--sample", 2, status=2)
