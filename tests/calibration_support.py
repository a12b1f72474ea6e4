"""A project that calibrates in a moment."""

from support import load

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
