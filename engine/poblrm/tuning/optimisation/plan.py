"""How much an optimisation simulates, and whether it can be run."""

from typing import NamedTuple

from poblrm import __version__, limits
from poblrm.errors import InputError, Problem
from poblrm.project import Optimisation, Project
from poblrm.tuning.optimisation.records import (
    is_current_optimisation,
    project_fingerprint,
    stored_optimisation,
)
from poblrm.tuning.optimisation.space import searched

GENERATIONS = 20
POPULATION = 12
RANDOM_SCENARIOS = 300

_USUAL_SCENARIOS = 20
_FEWEST_BY_DEFAULT = 1_000
_FINALISTS = 6


class Effort(NamedTuple):
    """Trials of each design in each scenario."""

    validation: int
    scenarios: int

    @property
    def generation(self) -> int:
        return max(10, self.validation // 25)

    @property
    def final(self) -> int:
        return 3 * self.validation // 10

    @property
    def random(self) -> int:
        """A quarter as many in all as the validation has."""
        return max(2, self.validation * self.scenarios // (4 * RANDOM_SCENARIOS))

    def total(self, options: int) -> int:
        """In trials of each of the project's scenarios. The comparator's cost next to nothing."""
        search = GENERATIONS * (POPULATION + 2) * self.generation
        return search + (options + _FINALISTS + 2) * self.final + 5 * self.validation // 2


def begin_optimisation(
    project: Project, design: str | None = None, trials: int | None = None, seed: int | None = None
) -> Optimisation:
    """A new one, or the stored one if it has the same start, inputs and release.

    Its trials and seed are the defaults too, so that it resumes without being told them.
    """
    start = project.design(design)
    if not project.scenarios:
        raise InputError([Problem(("scenarios",), "the project has none to optimise on")])
    if not searched(start):
        raise InputError(f'"{start.name}" has no prior to tune')
    old = stored_optimisation(project, start)
    asked = old and old.start == start and trials in (None, old.trials) and seed in (None, old.seed)
    if (
        old
        and asked
        and old.version == __version__
        and is_current_optimisation(project, start, old)
    ):
        return old
    usual = limits.DEFAULT_TRIALS * min(1, _USUAL_SCENARIOS / len(project.scenarios))
    return Optimisation.parse(
        {
            "start": start,
            "trials": max(_FEWEST_BY_DEFAULT, int(round(usual, -2))) if trials is None else trials,
            "seed": project.seed if seed is None else seed,
            "version": __version__,
            "fingerprint": project_fingerprint(project),
        }
    )
