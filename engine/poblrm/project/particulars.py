"""What identifies a trial on paper. No decision, fingerprint or log entry depends on it."""

from typing import Annotated

from pydantic import Field

from poblrm.values import Date, Value

Line = Annotated[str, Field(strict=True, max_length=200)]


class Particulars(Value):
    protocol: Line = ""
    sponsor: Line = ""
    statistician: Line = ""
    version: Line = ""
    """Of the protocol or of its design, in the sponsor's own form."""
    date: Date | None = None
