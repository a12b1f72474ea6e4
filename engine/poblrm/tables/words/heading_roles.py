"""Guesses a column's role from its heading alone.

The heading has already been taken apart into *ideas*, each of which stands for a set of synonyms:
"No. of evaluable subjects" is "number", "evaluable" and "patients". A *role* is the part that a
column plays in the import, such as "dlts" or "date". A heading gets one only if every idea in it is
accounted for, so that "DLT grade" is not taken for the column of DLTs.

A *factor* is a drug or a schedule, and a `Level` is the role of a column with its doses. A guess
has a *rank*: if several columns get the same role, the one with the highest rank is read.

Of a `Heading`, `factors` holds the indices of the factors that it names, and `position` that of a
factor which it points to by number or letter, as "dose2" does. Its own `rank` is 1 if it says
"actual", -1 if it says "planned" or "randomised", and otherwise 0.
"""

from typing import NamedTuple

from poblrm.tables.words.headings import Heading
from poblrm.tables.words.meanings import Level, Role

# The ranks of columns with the role "date": the nearer to the date of first dose, the higher.
FIRST_DOSE_DATE = 3
PLAIN_DATE = 2
ENROLMENT_DATE = 1
VISIT_DATE = 0


class Guess(NamedTuple):
    """A role that a column may have."""

    role: Role
    rank: int = 0
    """Of two columns with one role, the higher is read: the actual arm, and not the planned."""


class _HeadingRule(NamedTuple):
    """The headings that suggest a role. Ideas are written with spaces between them.

    For example, `needs` of ["date", "enrolled randomised"] asks for the idea "date", and for either
    "enrolled" or "randomised".
    """

    role: str
    needs: list[str]
    """The heading must have an idea from each of these groups."""
    allows: str = ""
    """The other ideas that it may have."""
    rank: int = 0
    """The guess's rank, before 1 is added for "actual" or taken off for "planned"."""

    def fits(self, ideas: set[str]) -> bool:
        """Return whether a heading with these ideas follows the rule."""
        groups = [set(group.split()) for group in self.needs]
        accounted_for = set(self.allows.split()).union(*groups)
        return all(ideas & group for group in groups) and ideas <= accounted_for


# Ideas that may stand in the heading of any count, and of any dose.
_IN_A_COUNT = "patients patient number count active combination treatment arm group cohort"
_IN_A_DOSE = "actual planned randomised first"

# The first rule that fits is taken. The role "dose" is a dose of no named factor, which later steps
# must settle. The roles "trial" and "weight" are for the data of earlier trials.
_RULES = (
    _HeadingRule("override_reason", ["override"], "reason"),
    _HeadingRule("note", ["note"], "cohort patient"),
    # "Date of first dose", "First dose", "Start date", "Enrolment date" and "Visit date".
    _HeadingRule(
        "date", ["date", "dose treatment treated drug"], "first actual study", FIRST_DOSE_DATE
    ),
    _HeadingRule("date", ["first", "dose treatment treated"], "study", FIRST_DOSE_DATE),
    _HeadingRule("date", ["date"], "first cohort", PLAIN_DATE),
    _HeadingRule("date", ["date", "enrolled randomised"], "study", ENROLMENT_DATE),
    _HeadingRule("date", ["date", "visit assessment"], "dlt first", VISIT_DATE),
    _HeadingRule("backfill", ["backfill"], "cohort patient"),
    _HeadingRule("not_evaluable", ["not", "evaluable"], f"{_IN_A_COUNT} dlt toxicity"),
    _HeadingRule("pending", ["pending"], f"{_IN_A_COUNT} dlt outcome assessment window"),
    _HeadingRule("evaluable", ["evaluable"], f"{_IN_A_COUNT} dlt toxicity status treated window"),
    # "DLT window status" and "Completed".
    _HeadingRule("status", ["completed status", "window assessment"], "dlt", rank=1),
    _HeadingRule("status", ["completed"], "dlt", rank=1),
    # "Without DLT", "Patients with DLT", "DLTs" and "Toxicities".
    _HeadingRule("no_dlts", ["not", "dlt"], _IN_A_COUNT),
    _HeadingRule("dlts", ["dlt", "patients"], _IN_A_COUNT, rank=1),
    _HeadingRule("dlts", ["dlt"], f"{_IN_A_COUNT} outcome status event window assessment"),
    _HeadingRule("dlts", ["toxicity"], f"{_IN_A_COUNT} outcome event", rank=-1),
    _HeadingRule("treated", ["treated"], f"{_IN_A_COUNT} actual", rank=1),
    _HeadingRule("treated", ["enrolled"], _IN_A_COUNT),
    _HeadingRule("treated", ["randomised"], "patients number count", rank=-1),
    _HeadingRule("order", ["order"], "number enrolled patient treatment dose cohort randomised"),
    _HeadingRule("patients", ["patients"], _IN_A_COUNT),
    _HeadingRule("cohort", ["cohort"], "number id dose actual planned"),
    # "Subject ID", and a bare "ID".
    _HeadingRule("patient", ["patient"], "id number site study", rank=1),
    _HeadingRule("patient", ["id"]),
    # "N" or "Sample size".
    _HeadingRule("patients", ["count"], f"{_IN_A_COUNT} actual"),
    _HeadingRule(
        "combination", ["combination"], f"{_IN_A_DOSE} number id dose drug treatment level"
    ),
    _HeadingRule("arm", ["arm group treatment"], f"{_IN_A_DOSE} id number dose detail type"),
    _HeadingRule("arm", ["randomised"], "planned"),
    _HeadingRule("dose", ["dose level"], f"{_IN_A_DOSE} number id drug"),
    _HeadingRule("visit", ["visit"], "number id"),
    _HeadingRule("site", ["site"], "id number study"),
    # "Patient status", and "End of study status".
    _HeadingRule("status", ["status outcome"], "patient cohort"),
    _HeadingRule("status", ["status", "study treatment"], "unrelated", rank=-1),
    _HeadingRule("trial", ["study"], "id number"),
    _HeadingRule("weight", ["weight"]),
)
_BESIDE_A_FACTOR = {*_IN_A_DOSE.split(), "dose", "level", "drug", "number", "combination"}
"""The ideas that may stand beside a factor's name in the heading of its doses."""
# What the idea "control" makes of a role.
_ON_CONTROL: dict[Role, str] = {
    "patients": "control_patients",
    "evaluable": "control_patients",
    "dlts": "control_dlts",
    "treated": "control_treated",
    "not_evaluable": "control_not_evaluable",
    "pending": "control_pending",
}


def guess_from_heading(heading: Heading) -> Guess | None:
    """Return the role that a heading suggests, or None unless all its words are accounted for."""
    if heading.factors or heading.position is not None:
        return _guess_for_factors(heading)
    ideas = set(heading.ideas)
    if "count" in ideas:
        ideas.discard("share")  # As in "DLTs, n (%)".
    if "control" in ideas:
        other_ideas = ideas - {"control", "arm", "group"}
        # They keep the heading's order, on which the two tests below depend.
        in_order = tuple(idea for idea in dict.fromkeys(heading.ideas) if idea in other_ideas)
        return _guess_for_control(heading._replace(ideas=in_order))
    # The order of the words matters here: "No. patient" counts the patients, whereas "Patient no."
    # identifies one, and is left to the rules.
    if heading.ideas[:2] == ("number", "patient"):
        return Guess("patients") if len(ideas) == 2 else None
    # "No DLT" counts the patients who had none. "No. DLT" counts the DLTs, and does not come here,
    # because "no." has already been changed to the word "number".
    if heading.words[:1] == ("no",) and heading.ideas == ("number", "dlt"):
        return Guess("no_dlts")
    for rule in _RULES:
        if rule.fits(ideas):
            return Guess(rule.role, rule.rank + heading.rank)
    return None


def _guess_for_factors(heading: Heading) -> Guess | None:
    """Return the role of a heading that points to factors: "Drug A dose" or "Drug A + Drug B"."""
    if not set(heading.ideas) <= _BESIDE_A_FACTOR:
        return None
    if heading.position is not None:
        return Guess(Level(heading.position), heading.rank)
    if len(heading.factors) == 1:
        return Guess(Level(heading.factors[0]), heading.rank)
    return Guess("combination", heading.rank)


def _guess_for_control(rest: Heading) -> Guess | None:
    """Return the role of a heading about the control, given the rest of that heading."""
    if set(rest.ideas) <= {"patient"}:
        return Guess("control")
    guess = guess_from_heading(rest)
    if guess is None or guess.role not in _ON_CONTROL:
        return None
    # "Evaluable controls" and "Control patients" get the same role, and the first is preferred.
    rank = guess.rank + 1 if rest.has_idea("evaluable") else guess.rank
    return Guess(_ON_CONTROL[guess.role], rank)
