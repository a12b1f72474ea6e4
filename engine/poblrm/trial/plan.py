"""The trial as planned: its target, its size and its control."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.values import Probability, Value, Whole

Size = Annotated[Whole, Field(ge=1, le=limits.PATIENTS)]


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

    @property
    def scale(self) -> str:
        """What the target and the rules' limits apply to."""
        return "excess over control" if self.excess else "toxicity"

    def problems(self) -> Iterator[Problem]:
        patients = self.cohorts * (self.cohort_size + self.control_size)
        if patients > limits.PATIENTS:
            cause = f"makes {patients:,} patients, and the limit is {limits.PATIENTS:,}"
            yield Problem(("cohorts",), cause)
        if self.excess and not self.control:
            yield Problem(("target_scale",), "an excess over control needs a control arm")
