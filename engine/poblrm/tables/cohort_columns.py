"""What each column of a cohort table means."""

import re
from collections.abc import Sequence

from poblrm.errors import InputError
from poblrm.tables.arm_names import ArmNames
from poblrm.tables.cells import keyword, quoted, squeezed
from poblrm.tables.table import Table

Role = str | int
"""A key of `_HEADINGS`, or the index of a factor."""

_HEADINGS = {
    "combination": "combination combinations combo combinationnumber combinationno dosecombination",
    "arm": "arm group treatment treatmentarm treatmentgroup allocation",
    "patients": "patients n npatients numberofpatients noofpatients subjects evaluablepatients",
    "dlts": "dlts ndlts ndlt numberofdlts noofdlts toxicities",
    "dlt": "dlt dltyesno dltyn dlt01",
    "control_patients": "controlpatients patientscontrol controln ncontrol",
    "control_dlts": "controldlts controldlt dltscontrol dltcontrol",
    "not_evaluable": "notevaluable nonevaluable unevaluable inevaluable notevaluablepatients",
    "evaluable": "evaluable dltevaluable evaluableyesno evaluableyn",
    "control": "control",
    "cohort": "cohort cohortnumber cohortno cohortid",
    "patient": "patient patientid patientnumber patientno subject subjectid usubjid",
    "date": "date cohortdate",
    "note": "note notes comment comments",
    "override_reason": "overridereason",
}
_ROLES = {heading: role for role, headings in _HEADINGS.items() for heading in headings.split()}
_NEEDED = (
    'the header needs "combination" (or a column for each of {factors}), and either '
    '"patients" and "dlts" for a row per cohort, or "dlt" for a row per patient'
)


class CohortHeadings:
    def __init__(self, names: ArmNames) -> None:
        self.names = names
        self._factors = range(len(names.levels))
        self._factor_names = [level.factor.name for level in names.levels]
        self._exact: dict[str, Role] = {
            squeezed(name): at for at, name in enumerate(self._factor_names)
        }
        self._loose: dict[str, Role] = dict(_ROLES)
        for index, level in enumerate(names.levels):
            name, unit = keyword(level.factor.name), keyword(level.unit)
            for heading in (name, f"{name}dose", f"dose{name}", f"{name}level") if name else ():
                self._loose |= {heading: index, heading + unit: index}

    def role(self, heading: str) -> Role | None:
        # "DLT %" is a rate, not the count that its letters spell.
        loose = None if "%" in heading and "dlt" in keyword(heading) else keyword(heading)
        return self._exact.get(squeezed(heading), self._loose.get(loose or ""))

    def is_header(self, headings: Sequence[str]) -> bool:
        roles = set(map(self.role, headings))
        arm = roles & {"combination", "arm", *self._factors}
        return bool(arm and roles & {"patients", "dlts", "dlt"})

    def columns(self, table: Table) -> dict[Role, int]:
        """The column of each role that the table has."""
        needed = _NEEDED.format(factors=", ".join(f'"{name}"' for name in self._factor_names))
        if table.header is None:
            raise InputError(f"has no header row: {needed}" if table.rows else "is empty")
        columns: dict[Role, int] = {}
        for column, heading in enumerate(table.headings):
            role = self.role(heading)
            if role is not None and columns.setdefault(role, column) != column:
                twin = quoted(table.headings[columns[role]])
                table.note(table.header, f"means the same as {twin}: keep one", column)
        if "patients" in columns and "dlts" not in columns and "dlt" in columns:
            columns["dlts"] = columns.pop("dlt")
        if "arm" in columns and not columns.keys() & {"combination", *self._factors}:
            columns["combination"] = columns.pop("arm")
        for name in self._missing(columns):
            table.note(table.header, f'has no column "{name}": {needed}')
        for column, heading in enumerate(table.headings):
            if doubt := _doubt(keyword(heading), self.role(heading), columns):
                table.note(table.header, f"{doubt}, or remove the column", column)
        table.check()
        return columns

    def _missing(self, columns: dict[Role, int]) -> list[str]:
        missing = []
        if "combination" not in columns:
            missing += [
                name for index, name in enumerate(self._factor_names) if index not in columns
            ]
        for pair in (("patients", "dlts"), ("control_patients", "control_dlts")):
            if columns.keys() & pair:
                missing += [role for role in pair if role not in columns]
        return missing


def _doubt(word: str, role: Role | None, columns: dict[Role, int]) -> str | None:
    """Why a column can be neither used nor safely ignored, if so."""
    per_cohort = "patients" in columns
    unused = role is None or (per_cohort and role in ("evaluable", "control"))
    if not per_cohort and role in ("control_patients", "control_dlts"):
        return 'needs a row per cohort: give each control patient a row with "control" as its arm'
    if not unused:
        return None
    if re.search("control|ctrl|placebo", word) and "control_patients" not in columns:
        return 'seems to be about the control: name its columns "control_patients", "control_dlts"'
    if "evalua" in word and "evaluat" not in word and "not_evaluable" not in columns:
        return 'is not understood: count those who are not evaluable under "not_evaluable"'
    if not per_cohort and re.search("patients|subjects|pts|^n?(treated|enrolled)$|size$", word):
        return 'seems to count patients: name it "patients"'
    return None
