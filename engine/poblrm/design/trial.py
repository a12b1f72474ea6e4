"""The trial's settings and its cohorts."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from poblrm.design import limits
from poblrm.design.value import Count, Date, Name, Probability, Text, Value, Whole
from poblrm.errors import Problem

Size = Annotated[Whole, Field(ge=1, le=limits.PATIENTS)]
Patients = Annotated[Count, Field(le=limits.PATIENTS)]


class Control(Value):
    cohort_size: Size
    """Patients randomised to the control with each cohort, on top of the trial's cohort size."""


class Trial(Value):
    target: Probability
    cohort_size: Size
    cohorts: Size
    start: Annotated[Whole, Field(ge=1)]
    control: Control | None = None
    target_scale: Literal["absolute", "excess"] = "absolute"

    @property
    def sample_size(self) -> int:
        """Planned patients, not counting the randomised control share."""
        return self.cohorts * self.cohort_size

    @property
    def control_size(self) -> int:
        return self.control.cohort_size if self.control else 0

    @property
    def excess(self) -> bool:
        return self.target_scale == "excess"

    def problems(self) -> Iterator[Problem]:
        patients = self.cohorts * (self.cohort_size + self.control_size)
        if patients > limits.PATIENTS:
            cause = f"makes {patients:,} patients, and the limit is {limits.PATIENTS:,}"
            yield Problem(("cohorts",), cause)
        if self.excess and not self.control:
            yield Problem(("target_scale",), "an excess over control needs a control arm")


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
