"""The fields for a cohort's counts, on its own combination and on any control.

The user types how many were treated, and how many of them had a DLT, are pending or are not
evaluable. The rest had no DLT. A `Cohort` holds the *evaluable* patients in place of those treated,
and the two are converted here. If the patients are listed one by one, the counts follow from that.

A DLT is a dose-limiting toxicity. A *pending* patient's outcome is not yet known, and one who is
*not evaluable* will never have one. An *arm* is the cohort's combination or the control.
"""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from poblrm.errors import InputError, Problem
from poblrm.trial import Cohort, Patient
from poblrm_gui.pages.conduct.forms.patient_dialog import PatientDialog
from poblrm_gui.widgets.fields import WholeField
from poblrm_gui.widgets.layout import button, column, lay_out, row, stretched
from poblrm_gui.widgets.text import label

_TIPS_BY_CAPTION = {
    "Treated": "Everyone who was dosed, whatever their outcome.",
    "DLTs": "Patients with a dose-limiting toxicity. Type 0 if there was none.",
    "Pending": "Still in their DLT window. They are never counted as having no DLT.",
    "Not evaluable": "Dosed, but they will have no outcome. They do not count in the model.",
}
"""Each field's tooltip by its caption, in the order of the fields of `Counts`."""
_CONTROL_PREFIX = "control_"
"""What `Cohort` puts before the names of the control's counts."""


class Counts(NamedTuple):
    """One arm's patients in a cohort. The last three are among those treated."""

    treated: int = 0
    dlts: int = 0
    pending: int = 0
    not_evaluable: int = 0

    @property
    def evaluable(self) -> int:
        """The patients whose outcome is known."""
        return self.treated - self.pending - self.not_evaluable


class ArmCounts(QWidget):
    """A row of fields for one arm's `Counts`. `heading` is blank for the cohort's combination."""

    def __init__(self, heading: str = "") -> None:
        super().__init__()
        self.fields = [
            WholeField(f"{heading} {caption}".strip(), tip)
            for caption, tip in _TIPS_BY_CAPTION.items()
        ]
        self.treated, self.dlts, self.pending, self.not_evaluable = self.fields
        self.tally = label(role="caption")

        layout = column(spacing=3)
        if heading:
            layout.addWidget(label(heading, "strong"))
        # The field with the longest caption gets the most width.
        boxes = row(
            stretched(self.treated, shares=6),
            stretched(self.dlts, shares=5),
            stretched(self.pending, shares=6),
            stretched(self.not_evaluable, shares=10),
            spacing=6,
        )
        layout.addLayout(boxes)
        # A field is too narrow for its own error, which goes under the whole row.
        for field in self.fields:
            layout.addWidget(field.error)
        layout.addWidget(self.tally)
        lay_out(self, layout)

        for field, caption in zip(self.fields, _TIPS_BY_CAPTION, strict=True):
            # The arm stays in the name that a screen reader says, but is not repeated on show.
            field.caption.setText(caption)
            field.error.hide()
            field.editor.textChanged.connect(self._show_tally)
        for field in (self.pending, self.not_evaluable):
            field.editor.setPlaceholderText("0")
        self.tally.hide()

    def fill(self, counts: Counts, *, outcomes_known: bool = True) -> None:
        """Show counts in place of what is typed. Unless outcomes are known, DLTs are left blank."""
        # None is a blank.
        shown = (
            counts.treated,
            counts.dlts if outcomes_known else None,
            counts.pending or None,
            counts.not_evaluable or None,
        )
        for field, value in zip(self.fields, shown, strict=True):
            # A field that counts as modified would keep its typing.
            field.editor.setModified(False)
            field.set_value(value)

    @property
    def lacks_dlts(self) -> bool:
        """Whether the DLTs must still be typed. They need not be if nobody is evaluable."""
        return _is_blank(self.dlts) and self._evaluable() != 0

    def value(self) -> Counts:
        """Return the counts. Raise `InputError` with its problems placed by `Counts`' names."""
        numbers = {}
        problems = []
        for name, field in zip(Counts._fields, self.fields, strict=True):
            try:
                numbers[name] = self._number(field)
            except InputError as error:
                problems += [Problem((name,), problem.cause) for problem in error.problems]
        if problems:
            raise InputError(problems)
        counts = Counts(**numbers)
        contradiction = self._contradiction(counts)
        if contradiction:
            raise InputError([contradiction])
        return counts

    def _contradiction(self, counts: Counts) -> Problem | None:
        """Return what is wrong with the counts taken together, if anything."""
        without_outcome = counts.pending + counts.not_evaluable
        if without_outcome and counts.dlts > counts.evaluable:
            total = counts.dlts + without_outcome
            return Problem(
                ("treated",),
                f"DLTs, pending and not evaluable add up to {total}, of {counts.treated} treated",
            )
        if counts.dlts > counts.treated:
            return Problem(("dlts",), f"more DLTs ({counts.dlts}) than patients ({counts.treated})")
        if self.lacks_dlts:
            return Problem(("dlts",), "a blank is not “no DLT”: type 0 or more")
        return None

    def _number(self, field: WholeField) -> int:
        """Return a field's count, or raise `InputError`. A blank is 0, except for those treated."""
        if _is_blank(field) and field is not self.treated:
            return 0
        number = field.value()
        if number < 0:
            raise InputError("must be 0 or more")
        return number

    def _evaluable(self) -> int | None:
        """Return the number of evaluable patients, or None if it cannot be read."""
        try:
            counts = Counts(
                treated=self._number(self.treated),
                pending=self._number(self.pending),
                not_evaluable=self._number(self.not_evaluable),
            )
        except InputError:
            return None
        return counts.evaluable

    def _show_tally(self) -> None:
        """Spell out the evaluable patients, where they are not simply all of those treated."""
        try:
            counts = self.value()
        except InputError:
            counts = Counts()
        without_dlt = counts.evaluable - counts.dlts
        self.tally.setText(
            f"{counts.evaluable} evaluable: {counts.dlts} with a DLT, {without_dlt} without."
        )
        self.tally.setVisible(counts.evaluable < counts.treated)


class CohortCounts(QWidget):
    """Both arms' counts. The owner hides `control` in a trial without one."""

    def __init__(self) -> None:
        super().__init__()
        self.own = ArmCounts()
        self.control = ArmCounts("Control")
        self._listing: tuple[Patient, ...] = ()
        tip = "Give each patient's identifier, first dose and outcome. The counts then follow."
        self.list_button = button("", self._edit_listing, tip=tip)
        """Opens the list of patients. It is not laid out here: the cohort's form places it."""
        self.list_button.setAutoDefault(False)
        lay_out(self, column(self.own, self.control, spacing=7))
        self.fields = {
            self._prefix(arm) + name: field
            for arm in (self.own, self.control)
            for name, field in zip(Counts._fields, arm.fields, strict=True)
        }
        """Every count's field, by such names as "dlts" and "control_treated"."""

    @property
    def arms(self) -> list[ArmCounts]:
        """The rows that are in use."""
        return [self.own] if self.control.isHidden() else [self.own, self.control]

    def fill(self, cohort: Cohort, *, outcomes_known: bool) -> None:
        """Show a cohort's counts. Unless its outcomes are known, the DLTs are left blank."""
        # Without a list, a cohort does not say on which arm a patient was not evaluable.
        # They are all shown on its own combination.
        own = Counts(
            treated=cohort.patients + cohort.pending + cohort.not_evaluable,
            dlts=cohort.dlts,
            pending=cohort.pending,
            not_evaluable=cohort.not_evaluable,
        )
        control = Counts(
            treated=cohort.control_patients + cohort.control_pending,
            dlts=cohort.control_dlts,
            pending=cohort.control_pending,
        )
        self.own.fill(own, outcomes_known=outcomes_known)
        self.control.fill(control, outcomes_known=outcomes_known)
        self._use_listing(cohort.listing)

    def value(self) -> dict[str, object]:
        """Return the counts and any list of patients, by their names in `Cohort`.

        Raise `InputError` with its problems placed by the names in `fields`.
        """
        values: dict[str, object] = {}
        not_evaluable = 0
        problems = []
        for arm in self.arms:
            prefix = self._prefix(arm)
            try:
                counts = arm.value()
            except InputError as error:
                for problem in error.problems:
                    problems.append(Problem((f"{prefix}{problem.place[0]}",), problem.cause))
                continue
            values[f"{prefix}patients"] = counts.evaluable
            values[f"{prefix}dlts"] = counts.dlts
            values[f"{prefix}pending"] = counts.pending
            not_evaluable += counts.not_evaluable
        if problems:
            raise InputError(problems)
        return values | {"not_evaluable": not_evaluable, "listing": self._listing}

    def _prefix(self, arm: ArmCounts) -> str:
        return _CONTROL_PREFIX if arm is self.control else ""

    def _edit_listing(self) -> None:
        """Open the dialog for the list of patients."""
        try:
            treated = [arm.treated.value() for arm in self.arms]
        except InputError:
            treated = [0 for _ in self.arms]
        PatientDialog(self, self._listing, treated, self._use_listing).open()

    def _use_listing(self, listing: tuple[Patient, ...]) -> None:
        """Show and lock the counts that follow from a list. An empty one unlocks the fields."""
        self._listing = listing
        self.list_button.setText(f"Patients ({len(listing)})…" if listing else "List patients…")
        for fields, arm in ((self.own, "combination"), (self.control, "control")):
            if listing:
                fields.fill(_counted([patient for patient in listing if patient.arm == arm]))
            fields.setEnabled(not listing)


def _is_blank(field: WholeField) -> bool:
    return not field.editor.text().strip()


def _counted(patients: Sequence[Patient]) -> Counts:
    """Return the counts of one arm's listed patients."""
    outcomes = [patient.outcome for patient in patients]
    return Counts(
        treated=len(outcomes),
        dlts=outcomes.count("dlt"),
        pending=outcomes.count("pending"),
        not_evaluable=outcomes.count("not-evaluable"),
    )
