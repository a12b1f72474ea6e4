"""The data of a trial under way: its cohorts and their patients, as the project file holds them.

A cohort is the patients who were given one combination together, with any who were randomised to
the control alongside them. It always has counts, and may also list its patients one by one. A
patient is *evaluable* once it is known whether they had a dose-limiting toxicity (DLT). Only
evaluable patients inform the model.
"""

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
    """One patient in a cohort's listing."""

    identifier: Name
    date: Date | None = None
    """The date of the first dose."""
    arm: Literal["combination", "control"] = "combination"
    """Whether the patient had the cohort's combination, or was randomised to the control."""
    outcome: Outcome
    note: Text = ""

    @property
    def summary(self) -> str:
        """The patient in words, such as "no DLT, on control, first dosed 2026-01-05"."""
        parts = [OUTCOME_WORDS[self.outcome]]
        if self.arm == "control":
            parts.append("on control")
        if self.date:
            parts.append(f"first dosed {self.date}")
        if self.note:
            parts.append(f'note "{self.note}"')
        return ", ".join(parts)


def counts_of(patients: Iterable[Patient]) -> dict[str, int]:
    """Return the counts that these patients make, each by the name of its field in `Cohort`."""
    tally = Counter((patient.arm, patient.outcome) for patient in patients)
    return {
        "patients": tally["combination", "dlt"] + tally["combination", "no-dlt"],
        "dlts": tally["combination", "dlt"],
        "control_patients": tally["control", "dlt"] + tally["control", "no-dlt"],
        "control_dlts": tally["control", "dlt"],
        "not_evaluable": tally["combination", "not-evaluable"] + tally["control", "not-evaluable"],
        "pending": tally["combination", "pending"],
        "control_pending": tally["control", "pending"],
    }


class Cohort(Value):
    """The patients who were dosed together, and their outcomes so far."""

    combination: Count
    """The combination's number, from 1. It is 0 when the whole cohort was given the control."""
    patients: Patients
    """The evaluable patients who were given that combination."""
    dlts: Count
    control_patients: Patients = 0
    """The evaluable patients who were randomised to the control, on top of `patients`."""
    control_dlts: Count = 0
    not_evaluable: Patients = 0
    """The patients on either arm who were dosed but will have no outcome, on top of the others."""
    date: Date | None = None
    note: Text = ""
    override_reason: Text = ""
    """Why the committee gave another combination than the recommended one."""
    backfill: Switch = False
    """Whether it is an extra cohort beside the escalation.

    Such a cohort informs the model, but the rules never take it as "the last cohort".
    """
    pending: Patients = 0
    """The patients on the combination whose outcome is not yet known, on top of `patients`."""
    control_pending: Patients = 0
    """The patients randomised to the control whose outcome is not yet known."""
    listing: Annotated[tuple[Patient, ...], Field(max_length=limits.PATIENTS)] = ()
    """Every patient of the cohort, or none when only the counts were entered."""

    def with_patients(self, listing: Iterable[Patient]) -> Self:
        """Return this cohort with another listing, and the counts that follow from it."""
        patients = tuple(listing)
        return self.edit(listing=patients, **counts_of(patients))

    @property
    def waiting(self) -> int:
        """The number of pending patients, on both arms."""
        return self.pending + self.control_pending

    @property
    def enrolled(self) -> int:
        """The number of patients who were dosed, on both arms and whatever their outcome."""
        return self.patients + self.control_patients + self.not_evaluable + self.waiting

    def problems(self) -> Iterator[Problem]:
        """Yield the counts that contradict each other, or the listing."""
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
        if not self.listing:
            return
        for name, count in counts_of(self.listing).items():
            if getattr(self, name) != count:
                cause = f"is {getattr(self, name)}, but the patients listed make it {count}"
                yield Problem((name,), cause)


class ColumnMeaning(Value):
    """What the user has said that a column of an imported table holds."""

    heading: Text
    meaning: Text


class Conduct(Value):
    """The running of the real trial: the design that it follows, and its cohorts in order."""

    design: Name | None = None
    """The name of the design that the trial runs under. None means the project's first."""
    cohorts: Annotated[tuple[Cohort, ...], Field(max_length=limits.PATIENTS)] = ()
    columns: Annotated[tuple[ColumnMeaning, ...], Field(max_length=limits.COLUMNS)] = ()
    """What the user has said that the columns of the trial's listings mean."""

    def problems(self) -> Iterator[Problem]:
        """Yield a problem if the trial has more patients than the program allows."""
        patients = sum(cohort.enrolled for cohort in self.cohorts)
        if patients > limits.PATIENTS:
            cause = f"{patients:,} patients in all, and the limit is {limits.PATIENTS:,}"
            yield Problem(("cohorts",), cause)
