"""The strip that shows a running job."""

import time

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from poblrm.progress import Progress
from poblrm_gui.widgets.layout import button, lay_out, row
from poblrm_gui.widgets.numbers import duration, percent
from poblrm_gui.widgets.text import ElidedLabel, label
from poblrm_gui.workers import Job

_STEPS = 1000
_SECONDS_BEFORE_ESTIMATE = 0.5


class ProgressStrip(QWidget):
    """Progress, time left and Cancel. Visible only while its job runs."""

    def __init__(self) -> None:
        super().__init__()
        self.job: Job | None = None
        self._first: tuple[float, float] | None = None
        self.activity = ElidedLabel(role="strong")
        self.bar = QProgressBar(textVisible=False)
        self.time_left = label(role="muted", wrap=False)
        self.time_left.setMinimumWidth(170)
        self.cancel_button = button("Cancel", self.cancel)
        lay_out(self, row(self.activity, (self.bar, 1), self.time_left, self.cancel_button))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.hide()

    def follow(self, job: Job, activity: str) -> None:
        self.job, self._first = job, None
        self.activity.setText(activity)
        self.bar.setAccessibleName(activity)
        self.bar.setRange(0, 0)
        self.time_left.setText("Preparing…")
        self.cancel_button.setEnabled(True)
        job.progressed.connect(self._advance)
        job.ended.connect(self._end)
        self.show()

    def cancel(self) -> None:
        if self.job:
            self.job.cancel()
            self.cancel_button.setEnabled(False)
            self.time_left.setText("Stopping…")

    @Slot(object)
    def _advance(self, progress: Progress) -> None:
        if self.sender() is not self.job or not self.cancel_button.isEnabled():
            return
        share = min(1, progress.done / max(1, progress.total))
        self.bar.setRange(0, _STEPS)
        self.bar.setValue(round(share * _STEPS))
        self.time_left.setText(percent(share, 0) + self._estimate(share))

    def _estimate(self, share: float) -> str:
        # Timed from the first work done, since start-up and compiling come before it.
        now = time.monotonic()
        if self._first is None or not 0 < self._first[1] <= share:
            self._first = (now, share)
        elapsed, gained = now - self._first[0], share - self._first[1]
        if elapsed < _SECONDS_BEFORE_ESTIMATE or not gained:
            return ""
        return f", about {duration(elapsed * (1 - share) / gained)} left"

    @Slot()
    def _end(self) -> None:
        if self.sender() is self.job:
            self.job = None
            self.hide()
