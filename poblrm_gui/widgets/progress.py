"""The strip that shows the progress of a job, which is a piece of work on a worker thread."""

import time
from typing import NamedTuple

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from poblrm.progress import Progress
from poblrm_gui.widgets.layout import button, lay_out, row, stretched
from poblrm_gui.widgets.numbers import duration, percent
from poblrm_gui.widgets.text import ElidedLabel, label
from poblrm_gui.workers import Job

_BAR_STEPS = 1000
"""Qt's bar counts in whole steps. So many make it move smoothly."""
_SECONDS_BEFORE_ESTIMATE = 0.5
"""No time left is shown until the pace has been timed for this long. It is only a choice."""


class _Reading(NamedTuple):
    """How far a job had got at some moment."""

    seconds: float
    """The moment, by `time.monotonic`."""
    share: float
    """The share of the work that was done, from 0 to 1."""


class ProgressStrip(QWidget):
    """A progress bar with the time left and a Cancel button, shown only while its job runs."""

    def __init__(self) -> None:
        super().__init__()
        self.job: Job | None = None
        self._first_reading: _Reading | None = None
        self.activity = ElidedLabel(role="strong")
        self.bar = QProgressBar(textVisible=False)
        self.time_left = label(role="muted", wrap=False)
        self.time_left.setMinimumWidth(170)
        self.cancel_button = button("Cancel", self.cancel)
        lay_out(self, row(self.activity, stretched(self.bar), self.time_left, self.cancel_button))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.hide()

    def follow(self, job: Job, activity: str) -> None:
        """Show a job until it ends. `activity` names it, as in "Simulating"."""
        self.job = job
        self._first_reading = None
        self.activity.setText(activity)
        self.bar.setAccessibleName(activity)
        # An empty range makes Qt show a busy bar, until the first progress comes.
        self.bar.setRange(0, 0)
        self.time_left.setText("Preparing…")
        self.cancel_button.setEnabled(True)
        job.progressed.connect(self._advance)
        job.ended.connect(self._end)
        self.show()

    def cancel(self) -> None:
        """Ask the job to stop. The strip stays until it has."""
        if self.job:
            self.job.cancel()
            self.cancel_button.setEnabled(False)
            self.time_left.setText("Stopping…")

    @Slot(object)
    def _advance(self, progress: Progress) -> None:
        """Show new progress, unless it is from an earlier job or a cancelled one."""
        if self.sender() is not self.job or not self.cancel_button.isEnabled():
            return
        share = min(1, progress.done / max(1, progress.total))
        self.bar.setRange(0, _BAR_STEPS)
        self.bar.setValue(round(share * _BAR_STEPS))
        text = percent(share, 0)
        seconds_left = self._seconds_left(share)
        if seconds_left is not None:
            text += f", about {duration(seconds_left)} left"
        self.time_left.setText(text)

    def _seconds_left(self, share: float) -> float | None:
        """Return the time left at the pace so far, or None if it is too early to tell."""
        now = time.monotonic()
        # The pace is timed from the first work done, since start-up and compiling come before it.
        # The timing starts again if the progress goes back.
        if self._first_reading is None or not 0 < self._first_reading.share <= share:
            self._first_reading = _Reading(now, share)
        elapsed = now - self._first_reading.seconds
        gained = share - self._first_reading.share
        if elapsed < _SECONDS_BEFORE_ESTIMATE or not gained:
            return None
        return elapsed * (1 - share) / gained

    @Slot()
    def _end(self) -> None:
        if self.sender() is self.job:
            self.job = None
            self.hide()
