"""The trial as planned: its target, its size, its start and any control arm.

These settings are common to every design in a project. "Toxicity" is the probability that a
patient has a dose-limiting toxicity.
"""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from poblrm import limits
from poblrm.errors import Problem
from poblrm.values import Probability, Value, Whole

Size = Annotated[Whole, Field(ge=1, le=limits.PATIENTS)]


class Control(Value):
    """The control arm of a randomised trial."""

    cohort_size: Size
    """The patients randomised to the control with each cohort, on top of its own patients."""


class Trial(Value):
    """The plan of a trial."""

    target: Probability
    """The toxicity that the trial looks for, on the `target_scale`."""
    cohort_size: Size
    cohorts: Size
    """The planned number of cohorts."""
    start: Annotated[Whole, Field(ge=1)]
    """The number of the combination that the first cohort is given."""
    control: Control | None = None
    """The control arm, or None if the trial is not randomised."""
    target_scale: Literal["absolute", "excess"] = "absolute"
    """Whether the target is a toxicity, or a toxicity less the control's."""

    @property
    def sample_size(self) -> int:
        """The planned number of patients, without those who are randomised to the control."""
        return self.cohorts * self.cohort_size

    @property
    def control_size(self) -> int:
        """The number of control patients with each cohort, which is 0 without a control."""
        return self.control.cohort_size if self.control else 0

    @property
    def excess(self) -> bool:
        """Whether the target is an excess over the control's toxicity."""
        return self.target_scale == "excess"

    @property
    def scale(self) -> str:
        """The name of what the target and the rules' limits apply to, for use in a sentence."""
        return "excess over control" if self.excess else "toxicity"

    def problems(self) -> Iterator[Problem]:
        """Yield the settings that do not go together."""
        patients = self.cohorts * (self.cohort_size + self.control_size)
        if patients > limits.PATIENTS:
            cause = f"makes {patients:,} patients, and the limit is {limits.PATIENTS:,}"
            yield Problem(("cohorts",), cause)
        if self.excess and not self.control:
            yield Problem(("target_scale",), "an excess over control needs a control arm")
