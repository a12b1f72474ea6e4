"""The details that identify a trial on paper, for its reports.

No recommendation, stored result or log entry depends on them. So they may be changed in a trial
under way, without a reason being logged.
"""

from typing import Annotated

from pydantic import Field

from poblrm.values import Date, Value

Line = Annotated[str, Field(strict=True, max_length=200)]
"""One short text. Its limit is the same as that on a name."""


class Particulars(Value):
    """The protocol's identifier, the sponsor and the like. Any of them may be blank."""

    protocol: Line = ""
    sponsor: Line = ""
    statistician: Line = ""
    version: Line = ""
    """The version of the protocol or of its design, in the sponsor's own form."""
    date: Date | None = None
