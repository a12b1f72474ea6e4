"""The cohorts of a trial under way."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Annotated, Final, Literal, Self

from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.values import Count, Date, Name, Switch, Text, Value

Patients = Annotated[Count, Field(le=limits.PATIENTS)]
Outcome = Literal["dlt", "no-dlt", "pending", "not-evaluable"]

OUTCOME_WORDS: Final[dict[Outcome, str]] = {
    "dlt": "DLT",
    "no-dlt": "no DLT",
    "pending": "pending",
    "not-evaluable": "not evaluable",
}


class Patient(Value):
    identifier: Name
    date: Date | None = None
    """Of the first dose."""
    arm: Literal["combination", "control"] = "combination"
    """The control is the randomised share, which comes on top of the cohort."""
    outcome: Outcome
    note: Text = ""

    @property
    def summary(self) -> str:
        """Such as "no DLT, on control, first dosed 2026-01-05"."""
        parts = [
            OUTCOME_WORDS[self.outcome],
            "on control" if self.arm == "control" else "",
            f"first dosed {self.date}" if self.date else "",
            f'note "{self.note}"' if self.note else "",
        ]
        return ", ".join(filter(None, parts))


def counts_of(patients: Iterable[Patient]) -> dict[str, int]:
    """Each of a cohort's counts, by the name of its field."""
    found = Counter((each.arm, each.outcome) for each in patients)
    return {
        "patients": found["combination", "dlt"] + found["combination", "no-dlt"],
        "dlts": found["combination", "dlt"],
        "control_patients": found["control", "dlt"] + found["control", "no-dlt"],
        "control_dlts": found["control", "dlt"],
        "not_evaluable": found["combination", "not-evaluable"] + found["control", "not-evaluable"],
        "pending": found["combination", "pending"],
        "control_pending": found["control", "pending"],
    }


class Cohort(Value):
    combination: Count
    """0 when the whole cohort was given the control."""
    patients: Patients
    """Evaluable patients only."""
    dlts: Count
    control_patients: Patients = 0
    control_dlts: Count = 0
    not_evaluable: Patients = 0
    """Patients who were dosed but are not evaluable, on top of `patients`."""
    date: Date | None = None
    note: Text = ""
    override_reason: Text = ""
    """Why the committee gave another combination than the recommended one."""
    backfill: Switch = False
    """Enrolled beside the escalation: it informs the model, but is never "the last cohort"."""
    pending: Patients = 0
    """Patients whose outcome is not yet known, on top of `patients`."""
    control_pending: Patients = 0
    listing: Annotated[tuple[Patient, ...], Field(max_length=limits.PATIENTS)] = ()
    """Every patient of the cohort, or none when only the counts were entered."""

    def with_patients(self, listing: Iterable[Patient]) -> Self:
        """This cohort with another listing, and the counts that follow from it."""
        patients = tuple(listing)
        return self.edit(listing=patients, **counts_of(patients))

    @property
    def waiting(self) -> int:
        """The pending patients of both arms."""
        return self.pending + self.control_pending

    @property
    def enrolled(self) -> int:
        """Everyone who was dosed, on either arm."""
        return self.patients + self.control_patients + self.not_evaluable + self.waiting

    def problems(self) -> Iterator[Problem]:
        if not self.enrolled:
            yield Problem(("patients",), "a cohort needs at least one patient")
        if self.dlts > self.patients:
            yield Problem(("dlts",), f"more DLTs ({self.dlts}) than patients ({self.patients})")
        if self.control_dlts > self.control_patients:
            yield Problem(
                ("control_dlts",),
                f"more control DLTs ({self.control_dlts}) "
                f"than control patients ({self.control_patients})",
            )
        for name, count in counts_of(self.listing).items() if self.listing else ():
            if getattr(self, name) != count:
                cause = f"is {getattr(self, name)}, but the patients listed make it {count}"
                yield Problem((name,), cause)


class ColumnMeaning(Value):
    heading: Text
    meaning: Text


class Conduct(Value):
    design: Name | None = None
    """The design that the trial runs under. None means the project's first."""
    cohorts: Annotated[tuple[Cohort, ...], Field(max_length=limits.PATIENTS)] = ()
    columns: Annotated[tuple[ColumnMeaning, ...], Field(max_length=limits.COLUMNS)] = ()
    """What the user has said that the columns of the trial's listings mean."""

    def problems(self) -> Iterator[Problem]:
        patients = sum(cohort.enrolled for cohort in self.cohorts)
        if patients > limits.PATIENTS:
            cause = f"{patients:,} patients in all, and the limit is {limits.PATIENTS:,}"
            yield Problem(("cohorts",), cause)
