"""A made-up trial for the tests of importing, and the files of listings that are read into it."""

import re

from support.projects import DATA, load

LISTINGS = DATA / "listings"
_FACTORS = [
    {"name": "Drug A", "levels": ["100", "200", "400"], "unit": "mg"},
    {"name": "Drug B", "levels": ["5", "10", "20"], "unit": "mg"},
]
# A line "## title", a line with a mark and what is expected, and the listing up to a blank line.
_CASE = re.compile(r"^## (.*)\n. (.*)\n((?:.+\n)+)", re.MULTILINE)


def trial(randomised=False):
    """Return a project with cohorts of three, and if randomised two more on the control."""
    project = load("paper-randomised" if randomised else "paper").edit(grid={"factors": _FACTORS})
    control = {"cohort_size": 2} if randomised else None
    return project.edit(trial=project.trial.edit(control=control))


def in_short(cohorts):
    """Return the cohorts as one line of text, with a word for each.

    "2:1/3c0/2n1p1q1b" is combination 2 with 1 DLT in 3 patients. It has 0 in 2 on the control (c),
    1 not evaluable (n), 1 pending (p) and 1 pending on the control (q), and it is backfill (b).
    """
    return " ".join(_cohort_in_short(cohort) for cohort in cohorts)


def _cohort_in_short(cohort):
    text = f"{cohort.combination}:{cohort.dlts}/{cohort.patients}"
    if cohort.control_patients:
        text += f"c{cohort.control_dlts}/{cohort.control_patients}"
    if cohort.not_evaluable:
        text += f"n{cohort.not_evaluable}"
    if cohort.pending:
        text += f"p{cohort.pending}"
    if cohort.control_pending:
        text += f"q{cohort.control_pending}"
    if cohort.backfill:
        text += "b"
    return text


def cases(name):
    """Return the title, what is expected, and the text of each listing in a file of them."""
    return _CASE.findall((LISTINGS / name).read_text(encoding="utf-8"))
