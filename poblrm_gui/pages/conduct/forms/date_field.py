"""The field for a date, which the forms for a cohort, a patient and a decision all use."""

import datetime

from poblrm.tables import DateReader
from poblrm_gui.widgets.fields import TypedField


class DateField(TypedField[datetime.date | None]):
    """A field that reads a date just as an imported listing's are read. A blank is None."""

    def __init__(self, name: str, tip: str) -> None:
        super().__init__(name, tip)
        self.editor.setPlaceholderText("YYYY-MM-DD")

    def value(self) -> datetime.date | None:
        """Return the date, or None for a blank. Raise `InputError` if it cannot be read."""
        text = self.editor.text().strip()
        # A reader learns the order of day and month from a whole column. Here that is one cell.
        return DateReader([text]).parse(text)
