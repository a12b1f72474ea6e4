"""Shows the advice and the estimates before and after an amendment, while its reason is asked.

An *amendment* is a change to the design or the earlier data of a trial under way. An *arm* is a
combination or the control. The grid may change too, so an `ArmChange` has the arm's number
`before` and `after`, with None on a side that lacks it. A recommendation's `basis` is a sentence on
where its estimates come from, or "".
"""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from poblrm.conduct import Recommendation
from poblrm.editing import AmendmentPreview, ArmChange, preview_amendment
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm_gui.theme.colours import Colour
from poblrm_gui.widgets.layout import column, lay_out, stretched
from poblrm_gui.widgets.notice import Notice
from poblrm_gui.widgets.numbers import MISSING, percent
from poblrm_gui.widgets.table import Table
from poblrm_gui.widgets.text import label
from poblrm_gui.workers import Latest, Workers

_HEADERS = ("Combination", "DLTs", "Estimate before", "Estimate after", "Before", "After")
_TIPS = dict.fromkeys(_HEADERS[2:4], "The estimated probability of a DLT.")
_STATUS_BEFORE = _HEADERS.index("Before")
_STATUS_AFTER = _HEADERS.index("After")


class AmendmentView(QWidget):
    """Says whether the advice changes, over a table of every arm. A worker computes both."""

    def __init__(self, before: Project, after: Project, workers: Workers) -> None:
        super().__init__()
        self.advice = Notice()
        self.advice.say("Working out what this does to the advice…")
        self.table = Table("Estimates before and after", narrowest_text=140)
        self.basis = label(role="caption")
        self.basis.hide()
        lay_out(self, column(self.advice, stretched(self.table), self.basis))
        self._runner = Latest(workers, self)
        self._runner.succeeded.connect(self._show)
        self._runner.refused.connect(self._refuse)
        self._runner.request(partial(preview_amendment, before, after))

    @Slot(object)
    def _show(self, preview: AmendmentPreview) -> None:
        """Show the worker's result, with the advised arms first, and then those with patients."""
        before, after = preview.before, preview.after
        if preview.changes_advice:
            words = f"The advice changes.\nBefore: {before.headline}\nAfter: {after.headline}"
            self.advice.say(words, "warning")
        else:
            self.advice.say(f"The advice stays the same: {after.headline}")
        marks: dict[int | tuple[int, int], Colour] = {}
        arms = sorted(preview.arms, key=partial(_prominence, preview), reverse=True)
        for row, arm in enumerate(arms):
            if arm.before is not None and arm.before == before.combination:
                marks[row, _STATUS_BEFORE] = "accent"
            if arm.after is not None and arm.after == after.combination:
                marks[row, _STATUS_AFTER] = "accent"
        self.table.set_rows(_HEADERS, [_row(preview, arm) for arm in arms], marks, _TIPS)
        # Much of a change in the estimates can come from another ordering being selected.
        bases = {"Before": before.basis, "After": after.basis}
        lines = [f"{side}: {basis}" for side, basis in bases.items() if basis]
        self.basis.setText(after.basis if before.basis == after.basis else "\n".join(lines))
        self.basis.setVisible(bool(lines))

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self.advice.say(f"There is no preview: {error}.", "error")


def _prominence(preview: AmendmentPreview, arm: ArmChange) -> tuple[bool, bool]:
    """Return whether an arm is advised on either side, and whether it has patients."""
    advised_before = arm.before is not None and arm.before == preview.before.combination
    if arm.after is None:
        return advised_before, False
    advised_after = arm.after == preview.after.combination
    return advised_before or advised_after, preview.after.arm(arm.after).patients > 0


def _row(preview: AmendmentPreview, arm: ArmChange) -> list[str]:
    """Return an arm's cells, in the order of `_HEADERS`."""
    before, after = preview.before, preview.after
    counts = None if arm.after is None else after.arm(arm.after)
    return [
        arm.label,
        f"{counts.dlts}/{counts.patients}" if counts and counts.patients else MISSING,
        _estimate(before, arm.before),
        _estimate(after, arm.after),
        "Not in the trial" if arm.before is None else before.status(arm.before),
        "Removed" if arm.after is None else after.status(arm.after),
    ]


def _estimate(recommendation: Recommendation, number: int | None) -> str:
    """Return an arm's estimated toxicity, or a dash if it has none or is not in the grid."""
    if number is None:
        return MISSING
    return percent(recommendation.arm(number).toxicity.estimate, 0)
