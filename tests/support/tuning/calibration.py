"""A project that calibrates in a moment, and a way to run commands on it."""

import json

from poblrm.cli.main import main
from poblrm.storage.project_file import save_project
from support.projects import load

GRIDS = {"first": [0.01, 0.1, 0.3], "spacing": [0.01, 0.05, 0.1], "sigma": [0.1, 1]}
START = {"first": 0.01, "spacing": 0.01, "sigma": 0.1}


def small_project():
    """The paper's POCRM from a poor start, with six cohorts and four scenarios."""
    paper = load("paper")
    return paper.edit(
        trial=paper.trial.edit(cohorts=6),
        designs=[paper.design("POCRM"), paper.design("POBLRM-pseudo")],
        scenarios=[each for each in paper.scenarios if each.name in ("1", "2", "7", "10")],
        calibration={"grids": GRIDS, "start": START},
    )


def saved_project(folder):
    """Save the small project in a folder, and return its path."""
    save_project(small_project(), folder / "trial.json")
    return folder / "trial.json"


def run_command(capsys, *arguments, status=0):
    """Run a command, and check its exit status.

    Returns the message of a refusal, or else the text printed, or the JSON without its times.
    """
    try:
        exit_status = main(list(map(str, arguments)))
    except SystemExit as end:
        exit_status = end.code
    out, err = capsys.readouterr()
    assert exit_status == status, err
    if status:
        return err
    if "--json" not in arguments:
        return out
    return json.loads(out, object_hook=lambda each: {k: each[k] for k in each if k != "seconds"})
