"""A copy of the trial to suppose things of. It knows nothing of the document or its record."""

from poblrm.project import Project
from poblrm.record import state_of


class Sandbox:
    def __init__(self, real: Project) -> None:
        self._real = real
        self._steps: list[tuple[Project, str]] = []

    @property
    def project(self) -> Project:
        return self._steps[-1][0] if self._steps else self._real

    @property
    def suppositions(self) -> list[str]:
        return [words for _, words in self._steps]

    def suppose(self, project: Project, words: str) -> None:
        if state_of(project) != state_of(self.project):
            self._steps.append((project, words))

    def take_back(self) -> None:
        del self._steps[-1:]

    def starts_from(self, real: Project) -> bool:
        return state_of(real) == state_of(self._real) and real.designs == self._real.designs
