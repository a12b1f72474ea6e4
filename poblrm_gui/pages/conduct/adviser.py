"""Keeps the recommendation for one project, and never one for an earlier state of it."""

import sys
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal, Slot

from poblrm.conduct import Recommendation, recommend
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import entries_of, state_of
from poblrm_gui.workers import Latest, Workers


class Advice(NamedTuple):
    """What the page shows: a project, with its own recommendation or with none."""

    project: Project
    supposed: bool
    """It is a what-if, not the real trial."""
    found: Recommendation | None = None
    refusal: str = ""

    @property
    def pending(self) -> bool:
        return self.found is None and not self.refusal


class Adviser(QObject):
    changed = Signal()

    def __init__(self, project: Project, workers: Workers, parent: QObject) -> None:
        super().__init__(parent)
        self.advice = Advice(project, supposed=False)
        self._asked = False
        self._latest = Latest(workers, self)
        self._latest.succeeded.connect(self._answer)
        self._latest.refused.connect(self._refuse)

    def ask(self, project: Project, *, supposed: bool) -> None:
        """Drop the old answer at once, unless nothing that it depends on has changed."""
        if not self._asked or state_of(project) != state_of(self.advice.project):
            self._asked = True
            self.advice = Advice(project, supposed)
            self._latest.request(partial(_recommend, project))
        elif supposed != self.advice.supposed or _decisions(project) != _decisions(
            self.advice.project
        ):
            self.advice = self.advice._replace(project=project, supposed=supposed)
        else:
            return
        self.changed.emit()

    @Slot(object)
    def _answer(self, found: Recommendation) -> None:
        self.advice = self.advice._replace(found=found)
        self.changed.emit()

    @Slot(object)
    def _refuse(self, error: InputError) -> None:
        self.advice = self.advice._replace(refusal=str(error))
        self.changed.emit()


def _decisions(project: Project) -> int:
    return sum(entry.decision is not None for entry in entries_of(project))


def _recommend(project: Project) -> Recommendation:
    try:
        return recommend(project)
    except InputError:
        raise
    except Exception as error:
        # Without an answer of some kind, the page would wait for ever and take no cohort.
        if not isinstance(error, ArithmeticError):
            sys.excepthook(type(error), error, error.__traceback__)
        raise InputError(f"the model failed on these data: {error}") from error
