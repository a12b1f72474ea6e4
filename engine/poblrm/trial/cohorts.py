"""The cohorts of a trial under way."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.values import Count, Date, Name, Text, Value

Patients = Annotated[Count, Field(le=limits.PATIENTS)]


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

    @property
    def enrolled(self) -> int:
        return self.patients + self.control_patients + self.not_evaluable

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


class Conduct(Value):
    design: Name | None = None
    """The design that the trial runs under. None means the project's first."""
    cohorts: Annotated[tuple[Cohort, ...], Field(max_length=limits.PATIENTS)] = ()

    def problems(self) -> Iterator[Problem]:
        patients = sum(cohort.enrolled for cohort in self.cohorts)
        if patients > limits.PATIENTS:
            cause = f"{patients:,} patients in all, and the limit is {limits.PATIENTS:,}"
            yield Problem(("cohorts",), cause)
