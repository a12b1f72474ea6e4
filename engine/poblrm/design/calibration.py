"""The project's settings for calibration."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from poblrm.design.messages import unknown_key
from poblrm.design.value import Number, Probability, Value
from poblrm.errors import Problem

PARAMETERS = ("first", "spacing", "mu1", "mu2", "sigma1", "sigma2", "sigma")


class Calibration(Value):
    grids: dict[str, Annotated[tuple[Number, ...], Field(min_length=1)]] = Field(
        default_factory=dict
    )
    start: dict[str, Number] = Field(default_factory=dict)
    alpha: Probability = 0.05

    def problems(self) -> Iterator[Problem]:
        for field, keys in (("grids", self.grids), ("start", self.start)):
            for key in keys:
                if key not in PARAMETERS:
                    yield Problem((field, key), unknown_key(key, set(PARAMETERS)))
