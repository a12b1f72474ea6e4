"""The copy of the trial on which a what-if is played.

The user supposes one change after another, such as a cohort's outcome or another design. The
sandbox knows nothing of the open document or its log, so nothing supposed can be recorded.

`state_of` gives all that the advice depends on: the seed, grid, settings, orderings, design and
cohorts.
"""

from typing import NamedTuple

from poblrm.project import Project
from poblrm.record import state_of


class _Supposition(NamedTuple):
    """One supposed change: the project after it, and the change in words."""

    project: Project
    words: str


class Sandbox:
    """The real project as it was when the what-if began, and the changes supposed since."""

    def __init__(self, real: Project) -> None:
        self._real = real
        self._steps: list[_Supposition] = []

    @property
    def project(self) -> Project:
        """The project with everything that has been supposed."""
        return self._steps[-1].project if self._steps else self._real

    @property
    def suppositions(self) -> list[str]:
        """Each supposed change in words, oldest first."""
        return [step.words for step in self._steps]

    def suppose(self, project: Project, words: str) -> None:
        """Take a changed project, unless nothing that the advice depends on has changed."""
        if state_of(project) != state_of(self.project):
            self._steps.append(_Supposition(project, words))

    def take_back(self) -> None:
        """Drop the last supposition, if there is one."""
        if self._steps:
            self._steps.pop()

    def starts_from(self, real: Project) -> bool:
        """Return whether the real trial and its designs are still those that were copied."""
        return state_of(real) == state_of(self._real) and real.designs == self._real.designs
