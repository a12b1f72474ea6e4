"""A cohort's counts, by arm. Those without a DLT are what is left of the number treated."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError, Problem
from poblrm.trial import Cohort, Patient, counts_of
from poblrm_gui.pages.conduct.patient_list import PatientDialog
from poblrm_gui.widgets.fields import WholeField
from poblrm_gui.widgets.layout import button, column, lay_out, row
from poblrm_gui.widgets.text import label

_TIPS = {
    "Treated": "Everyone who was dosed, whatever their outcome.",
    "DLTs": "Patients with a dose-limiting toxicity. Type 0 if there was none.",
    "Pending": "Still in their DLT window. They are never counted as having no DLT.",
    "Not evaluable": "Dosed, but they will have no outcome. They do not count in the model.",
}
_WIDTHS = (6, 5, 6, 10)
_BLANK = "a blank is not “no DLT”: type 0 or more"


class Counts(NamedTuple):
    treated: int = 0
    dlts: int = 0
    pending: int = 0
    not_evaluable: int = 0

    @property
    def evaluable(self) -> int:
        return self.treated - self.pending - self.not_evaluable


class ArmCounts(QWidget):
    def __init__(self, arm: str = "") -> None:
        """`arm` is blank for the cohort's own combination."""
        super().__init__()
        self.fields = [WholeField(f"{arm} {name}".strip(), tip) for name, tip in _TIPS.items()]
        self.treated, self.dlts, self.pending, self.not_evaluable = self.fields
        self.tally = label(role="caption")
        heading = [label(arm, "strong")] if arm else []
        boxes = row(*zip(self.fields, _WIDTHS, strict=True), spacing=6)
        # A field is too narrow for its own error.
        errors = [field.error for field in self.fields]
        lay_out(self, column(*heading, boxes, *errors, self.tally, spacing=3))
        for field, name in zip(self.fields, _TIPS, strict=True):
            field.caption.setText(name)
            field.error.hide()
            field.editor.textChanged.connect(self._add_up)
        for field in (self.pending, self.not_evaluable):
            field.editor.setPlaceholderText("0")
        self.tally.hide()

    def fill(self, counts: Counts, *, known: bool = True) -> None:
        """Unless the outcomes are `known`, the DLTs are still to be typed."""
        shown = counts.treated, counts.dlts if known else None, *(n or None for n in counts[2:])
        for field, value in zip(self.fields, shown, strict=True):
            field.editor.setModified(False)
            field.set_value(value)

    @property
    def lacks_dlts(self) -> bool:
        return not self.dlts.editor.text().strip() and self._evaluable() != 0

    def value(self) -> Counts:
        """The problems of an `InputError` are placed by the names in `Counts`."""
        values, problems = [], []
        for name, field in zip(Counts._fields, self.fields, strict=True):
            try:
                values.append(self._number(field))
            except InputError as error:
                problems += [Problem((name,), each.cause) for each in error.problems]
        if not problems:
            problems = list(self._problems(Counts(*values)))
        if problems:
            raise InputError(problems)
        return Counts(*values)

    def _problems(self, counts: Counts) -> Iterator[Problem]:
        treated, dlts, pending, lost = counts
        if pending + lost and dlts > counts.evaluable:
            total = dlts + pending + lost
            cause = f"DLTs, pending and not evaluable add up to {total}, of {treated} treated"
            yield Problem(("treated",), cause)
        elif dlts > treated:
            yield Problem(("dlts",), f"more DLTs ({dlts}) than patients ({treated})")
        elif self.lacks_dlts:
            yield Problem(("dlts",), _BLANK)

    def _number(self, field: WholeField) -> int:
        number = field.value() if field.editor.text().strip() or field is self.treated else 0
        if number < 0:
            raise InputError("must be 0 or more")
        return number

    def _evaluable(self) -> int | None:
        try:
            treated, *others = map(self._number, (self.treated, self.pending, self.not_evaluable))
        except InputError:
            return None
        return treated - sum(others)

    def _add_up(self) -> None:
        """Only where the evaluable patients are not simply those treated."""
        try:
            counts = self.value()
        except InputError:
            counts = Counts()
        clear = counts.evaluable - counts.dlts
        self.tally.setText(
            f"{counts.evaluable} evaluable: {counts.dlts} with a DLT, {clear} without."
        )
        self.tally.setVisible(counts.evaluable < counts.treated)


class CohortCounts(QWidget):
    """Both arms' counts: typed, or following from a list of the patients."""

    def __init__(self) -> None:
        super().__init__()
        self.own, self.control = ArmCounts(), ArmCounts("Control")
        self._listing: tuple[Patient, ...] = ()
        tip = "Give each patient's identifier, first dose and outcome. The counts then follow."
        self.list_button = button("", self._edit_listing, tip=tip)
        """For the form to place."""
        self.list_button.setAutoDefault(False)
        lay_out(self, column(self.own, self.control, spacing=7))
        self.fields = {
            prefix + name: field
            for prefix, arm in (("", self.own), ("control_", self.control))
            for name, field in zip(Counts._fields, arm.fields, strict=True)
        }

    @property
    def arms(self) -> list[ArmCounts]:
        return [self.own] if self.control.isHidden() else [self.own, self.control]

    def fill(self, cohort: Cohort, *, known: bool) -> None:
        # Without a list, the record does not say on which arm a patient was not evaluable.
        self.own.fill(_counts(dict(cohort), ""), known=known)
        self.control.fill(_counts(dict(cohort) | {"not_evaluable": 0}, "control_"), known=known)
        self._list(cohort.listing)

    def value(self) -> dict[str, object]:
        """By a cohort's keys. The problems of an `InputError` are placed by those of `fields`."""
        values: dict[str, int] = {}
        lost, problems = 0, []
        for prefix, arm in zip(("", "control_"), self.arms, strict=False):
            try:
                counts = arm.value()
            except InputError as error:
                problems += [Problem((f"{prefix}{p.place[0]}",), p.cause) for p in error.problems]
                continue
            found = {"patients": counts.evaluable, "dlts": counts.dlts, "pending": counts.pending}
            values |= {prefix + key: count for key, count in found.items()}
            lost += counts.not_evaluable
        if problems:
            raise InputError(problems)
        return {**values, "not_evaluable": lost, "listing": self._listing}

    def _edit_listing(self) -> None:
        treated = [0 for _ in self.arms]
        with suppress(InputError):
            treated = [arm.treated.value() for arm in self.arms]
        PatientDialog(self, self._listing, treated, self._list).open()

    def _list(self, listing: tuple[Patient, ...]) -> None:
        self._listing = listing
        self.list_button.setText(f"Patients ({len(listing)})…" if listing else "List patients…")
        for prefix, arm in (("", self.own), ("control_", self.control)):
            if listing:
                own = (each for each in listing if (each.arm == "control") == bool(prefix))
                arm.fill(_counts(counts_of(own), prefix))
            arm.setEnabled(not listing)


def _counts(values: Mapping[str, int], prefix: str) -> Counts:
    dlts, evaluable, pending = (values[prefix + key] for key in ("dlts", "patients", "pending"))
    lost = values["not_evaluable"]
    return Counts(evaluable + pending + lost, dlts, pending, lost)
