"""Keeps the Conduct page's recommendation up to date, computing it off the window's thread.

Every part of the page is drawn from one `Situation`, which pairs a project with its own
recommendation. An answer for earlier data can therefore never stand beside newer data.

A *what-if* is a copy of the trial with supposed changes. `state_of` gives all that the advice
depends on: the seed, grid, settings, orderings, design and cohorts.

`Latest` runs work on another thread, and reports only on the newest request: `succeeded` carries
its result, and `refused` the `InputError` that it raised.
"""

import sys
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal, Slot

from poblrm.conduct import Recommendation, recommend
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import entries_of, state_of
from poblrm_gui.workers import Latest, Workers


class Situation(NamedTuple):
    """What the page shows: a project, with its own recommendation or with none."""

    project: Project
    supposed: bool
    """Whether it is a what-if, and not the real trial."""
    recommendation: Recommendation | None = None
    """The engine's advice. It is None while it is being computed, and after a refusal."""
    refusal: str = ""
    """Why the engine could give no recommendation, or "" if it has not refused."""

    @property
    def computing(self) -> bool:
        """Whether the engine has yet to answer."""
        return self.recommendation is None and not self.refusal


class Adviser(QObject):
    """Asks the engine for recommendations, and holds the page's current `situation`."""

    changed = Signal()
    """`situation` is a new value."""

    def __init__(self, project: Project, workers: Workers, parent: QObject) -> None:
        super().__init__(parent)
        self.situation = Situation(project, supposed=False)
        self._has_asked = False
        self._latest = Latest(workers, self)
        self._latest.succeeded.connect(self._take_answer)
        self._latest.refused.connect(self._take_refusal)

    def ask(self, project: Project, *, supposed: bool) -> None:
        """Turn to this project, and have its recommendation computed.

        The old one is dropped at once, unless nothing that it depends on has changed. It is then
        kept, and the page is redrawn only for a new decision of the committee, or on entering or
        leaving a what-if.
        """
        before = self.situation
        if not self._has_asked or state_of(project) != state_of(before.project):
            self._has_asked = True
            self.situation = Situation(project, supposed)
            self._latest.request(partial(_recommend_or_refuse, project))
            self.changed.emit()
            return
        decisions_differ = _count_decisions(project) != _count_decisions(before.project)
        if supposed != before.supposed or decisions_differ:
            self.situation = before._replace(project=project, supposed=supposed)
            self.changed.emit()

    @Slot(object)
    def _take_answer(self, recommendation: Recommendation) -> None:
        self.situation = self.situation._replace(recommendation=recommendation)
        self.changed.emit()

    @Slot(object)
    def _take_refusal(self, error: InputError) -> None:
        self.situation = self.situation._replace(refusal=str(error))
        self.changed.emit()


def _count_decisions(project: Project) -> int:
    """Return how many decisions of the committee the log holds."""
    return sum(entry.decision is not None for entry in entries_of(project))


def _recommend_or_refuse(project: Project) -> Recommendation:
    """Return the recommendation, or raise `InputError`, whatever it was that went wrong.

    Without an answer of some kind, the page would wait for ever and take no cohort.
    """
    try:
        return recommend(project)
    except InputError:
        raise
    except Exception as error:
        if not isinstance(error, ArithmeticError):
            # Anything but a numerical failure is a bug, and is reported as one too.
            sys.excepthook(type(error), error, error.__traceback__)
        raise InputError(f"the model failed on these data: {error}") from error
