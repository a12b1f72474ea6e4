"""Made-up trials and listings for the tests of importing."""

import re

from support.projects import DATA, load

LISTINGS = DATA / "listings"
_FACTORS = [
    {"name": "Drug A", "levels": ["100", "200", "400"], "unit": "mg"},
    {"name": "Drug B", "levels": ["5", "10", "20"], "unit": "mg"},
]


def trial(randomised=False):
    """Cohorts of three, and in a randomised trial two more on the control."""
    project = load("paper-randomised" if randomised else "paper").edit(grid={"factors": _FACTORS})
    return project.edit(
        trial=project.trial.edit(control={"cohort_size": 2} if randomised else None)
    )


def in_short(cohorts):
    """Such as "2:1/3c0/2n1p1q1b": control, not evaluable, pending, on control too, backfill."""
    return " ".join(
        f"{each.combination}:{each.dlts}/{each.patients}"
        + f"c{each.control_dlts}/{each.control_patients}" * bool(each.control_patients)
        + f"n{each.not_evaluable}" * bool(each.not_evaluable)
        + f"p{each.pending}" * bool(each.pending)
        + f"q{each.control_pending}" * bool(each.control_pending)
        + "b" * each.backfill
        for each in cohorts
    )


def cases(name):
    """The title, what is expected, and the text of each listing in a file of them."""
    text = (LISTINGS / name).read_text(encoding="utf-8")
    return re.findall(r"^## (.*)\n. (.*)\n((?:.+\n)+)", text, re.MULTILINE)
