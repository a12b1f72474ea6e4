"""What a column can mean, and what its heading alone suggests."""

from typing import NamedTuple

from poblrm.errors import InputError
from poblrm.grid import Grid
from poblrm.tables.reading.cells import keyword, quoted, squeezed
from poblrm.tables.words.headings import Heading

IGNORE = "ignore"
MEANINGS = {
    "combination": "Combination",
    "patients": "Evaluable patients (a count)",
    "dlts": "DLTs (a count, or 1/3)",
    "dlt": "DLT (one patient’s outcome)",
    "patient": "Patient’s identifier",
    "cohort": "Cohort",
    "date": "Date of first dose",
    "order": "Order of entry",
    "visit": "Cycle or visit",
    "site": "Site",
    "arm": "Arm (control or not)",
    "control": "On control (yes or no)",
    "treated": "Treated, evaluable or not",
    "evaluable": "Evaluable (yes or no)",
    "not_evaluable": "Not evaluable",
    "pending": "Pending",
    "status": "Patient’s status",
    "no_dlts": "Patients with no DLT (a count)",
    "control_patients": "Evaluable control patients",
    "control_dlts": "Control DLTs",
    "control_treated": "Treated on control",
    "control_not_evaluable": "Not evaluable on control",
    "control_pending": "Pending on control",
    "backfill": "Backfill",
    "note": "Note",
    "override_reason": "Reason for overruling",
    IGNORE: "Ignored",
}
HISTORY_MEANINGS = {"trial": "Trial", "weight": "Weight"}


class Level(NamedTuple):
    """A column of one factor's levels."""

    factor: int
    by_number: bool = False


Role = str | Level


class Guess(NamedTuple):
    role: Role
    rank: int = 0
    """Of two columns with one role, the higher is read: the actual arm, and not the planned."""


_COUNTED = "patients patient number count active combination treatment arm group cohort"
_DOSED = "actual planned randomised first"
# A heading has a role if it has one idea from each of the groups, and no idea but those allowed.
_RULES = (
    ("override_reason", 0, ["override"], "reason"),
    ("note", 0, ["note"], "cohort patient"),
    ("date", 3, ["date", "dose treatment treated drug"], "first actual study"),
    ("date", 3, ["first", "dose treatment treated"], "study"),
    ("date", 2, ["date"], "first cohort"),
    ("date", 1, ["date", "enrolled randomised"], "study"),
    ("date", 0, ["date", "visit assessment"], "dlt first"),
    ("backfill", 0, ["backfill"], "cohort patient"),
    ("not_evaluable", 0, ["not", "evaluable"], f"{_COUNTED} dlt toxicity"),
    ("pending", 0, ["pending"], f"{_COUNTED} dlt outcome assessment window"),
    ("evaluable", 0, ["evaluable"], f"{_COUNTED} dlt toxicity status treated window"),
    ("status", 1, ["completed status", "window assessment"], "dlt"),
    ("status", 1, ["completed"], "dlt"),
    ("no_dlts", 0, ["not", "dlt"], _COUNTED),
    ("dlts", 1, ["dlt", "patients"], _COUNTED),
    ("dlts", 0, ["dlt"], f"{_COUNTED} outcome status event window assessment"),
    ("dlts", -1, ["toxicity"], f"{_COUNTED} outcome event"),
    ("treated", 1, ["treated"], f"{_COUNTED} actual"),
    ("treated", 0, ["enrolled"], _COUNTED),
    ("treated", -1, ["randomised"], "patients number count"),
    ("order", 0, ["order"], "number enrolled patient treatment dose cohort randomised"),
    ("patients", 0, ["patients"], _COUNTED),
    ("cohort", 0, ["cohort"], "number id dose actual planned"),
    ("patient", 1, ["patient"], "id number site study"),
    ("patient", 0, ["id"], ""),
    ("patients", 0, ["count"], f"{_COUNTED} actual"),
    ("combination", 0, ["combination"], f"{_DOSED} number id dose drug treatment level"),
    ("arm", 0, ["arm group treatment"], f"{_DOSED} arm group treatment id number dose detail type"),
    ("arm", 0, ["randomised"], "planned"),
    ("dose", 0, ["dose level"], f"{_DOSED} dose level number id drug"),
    ("visit", 0, ["visit"], "number id"),
    ("site", 0, ["site"], "id number study"),
    ("status", 0, ["status outcome"], "patient cohort"),
    ("status", -1, ["status", "study treatment"], "aside"),
    ("trial", 0, ["study"], "id number"),
    ("weight", 0, ["weight"], ""),
)
_CONTROLS = {
    "patients": "control_patients",
    "evaluable": "control_patients",
    "dlts": "control_dlts",
    "treated": "control_treated",
    "not_evaluable": "control_not_evaluable",
    "pending": "control_pending",
}


def guess(heading: Heading) -> Guess | None:
    """None unless every word of the heading is accounted for."""
    ideas = set(heading.ideas)
    rank = heading.rank
    factors = heading.factors or (() if heading.position is None else (heading.position,))
    if factors:
        if not ideas <= {*_DOSED.split(), "dose", "level", "drug", "number", "combination"}:
            return None
        return Guess(Level(factors[0]) if len(factors) == 1 else "combination", rank)
    if "count" in ideas:
        ideas.discard("share")  # As in "DLTs, n (%)".
    if "control" in ideas:
        rest = heading._replace(ideas=tuple(ideas - {"control", "arm", "group"}))
        if set(rest.ideas) <= {"patient"}:
            return Guess("control")
        found = guess(rest)
        role = _CONTROLS.get(found.role) if found and isinstance(found.role, str) else None
        return Guess(role, found.rank + rest.has("evaluable")) if role and found else None
    if heading.ideas[:2] == ("number", "patient"):
        return Guess("patients") if len(ideas) == 2 else None
    if heading.words[:1] == ("no",) and heading.ideas == ("number", "dlt"):
        return Guess("no_dlts")
    for role, standing, needed, allowed in _RULES:
        groups = [set(group.split()) for group in needed]
        if all(ideas & group for group in groups) and ideas <= set(allowed.split()).union(*groups):
            return Guess(role, standing + rank)
    return None


def meaning_of(role: Role, grid: Grid) -> str:
    if isinstance(role, str):
        return role
    return grid.factors[role.factor].name + " level number" * role.by_number


def meanings_for(grid: Grid) -> dict[str, str]:
    """Each meaning that the user can give a column, with its name in words."""
    levels = (
        Level(at, by_number) for by_number in (False, True) for at in range(len(grid.factors))
    )
    doses = {name: name for level in levels if (name := meaning_of(level, grid))}
    return {"combination": MEANINGS["combination"], **doses, **MEANINGS}


def role_of(meaning: str, grid: Grid, history: bool = False) -> Role:
    levels = [
        Level(at, by_number) for at in range(len(grid.factors)) for by_number in (False, True)
    ]
    roles: list[Role] = [*levels, *MEANINGS, *(HISTORY_MEANINGS if history else ())]
    for spelling in (squeezed, keyword):
        for role in roles:
            if spelling(meaning_of(role, grid)) == spelling(meaning):
                return role
    known = ", ".join(meaning_of(role, grid) for role in roles)
    raise InputError(f"a column cannot mean {quoted(meaning)}: choose from {known}")
