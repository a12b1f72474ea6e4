"""Beginning or resuming an optimisation, and how many trials each of its rounds simulates.

A *round* runs some designs on the same patients, beside the *start*, which is the user's design.
The first round compares sets of orderings. Each of the next is a *generation* of the search, which
draws candidate priors about a *centre*. The last compares the *finalists*, a few designs from where
the search ended. The *comparator* is BOIN.

The user sets only the trials of the final validation. Every round takes a fixed share of them,
which `Effort` gives. Those shares and the constants below trade time against noise.
"""

from typing import NamedTuple

from poblrm import __version__, limits
from poblrm.errors import InputError, Problem
from poblrm.project import Optimisation, Project
from poblrm.tuning.parameters import effective_values, free_values
from poblrm.tuning.stored_runs import can_resume, optimisation_fingerprint, stored_run

GENERATIONS = 20
"""The number of generations. The search has no other rule for stopping."""
POPULATION = 12
"""The candidate designs in each generation of the search."""
RANDOM_SCENARIOS = 300
"""The scenarios that are drawn for the validation, beside the project's own."""

_MOST_FINALISTS = 6
"""The number that `evolution.finalists` gives. Here it only sizes the progress bar."""
_USUAL_SCENARIOS = 20
"""With more scenarios than this the default trials fall, so that the time stays about the same."""
_FEWEST_BY_DEFAULT = 1_000
"""The default trials of the validation fall no lower than this."""
_FEWEST_IN_RANDOM_SCENARIO = 10
"""With fewer trials, a geometric mean would mostly show how often a PCS came out as zero."""


class Effort(NamedTuple):
    """The trials that each design gets in each scenario, in each part of an optimisation."""

    validation: int
    """The trials in the validation on the project's own scenarios. The user sets this."""
    scenarios: int
    """The number of the project's scenarios."""

    @property
    def generation(self) -> int:
        """The trials in one generation: a 25th of the validation's, and at least 10."""
        return max(10, self.validation // 25)

    @property
    def choosing(self) -> int:
        """The trials in the first round, and in the last: three tenths of the validation's."""
        return 3 * self.validation // 10

    @property
    def random(self) -> int:
        """The trials in each random scenario, at least 10.

        Together they get about a quarter as many as the project's own scenarios.
        """
        share = self.validation * self.scenarios // (4 * RANDOM_SCENARIOS)
        return max(_FEWEST_IN_RANDOM_SCENARIO, share)

    def total(self, ordering_sets: int) -> int:
        """Return the whole work, in trials of each of the project's scenarios, to show progress.

        `ordering_sets` is the number that are tried beside the start's own. The comparator's trials
        cost next to nothing, and are not counted.
        """
        # Each generation also runs its centre and the start.
        search = GENERATIONS * (POPULATION + 2) * self.generation
        # Each of the two rounds that choose also runs the start.
        choosing = (ordering_sets + _MOST_FINALISTS + 2) * self.choosing
        # Two designs, on the project's scenarios and a quarter as much again on random ones.
        validation = 5 * self.validation // 2
        return search + choosing + validation


def begin_optimisation(
    project: Project,
    design: str | None = None,
    trials: int | None = None,
    seed: int | None = None,
    *,
    hold_toxicities: bool = False,
) -> Optimisation:
    """Return the optimisation to carry on with: the stored one if it still holds, or a new one.

    The stored one holds if it has the same start, inputs and release. Leaving out `trials` or
    `seed` accepts those that it has, so that it resumes without being told them again.
    `hold_toxicities` keeps the parameters that set the prior toxicities as they are.

    Raises `InputError` if the project has no scenarios, or the design no prior to tune.
    """
    start = project.design(design)
    if not project.scenarios:
        raise InputError([Problem(("scenarios",), "the project has none to optimise on")])
    if not effective_values(start):
        raise InputError(f'"{start.name}" has no prior to tune')
    if not free_values(start, hold_toxicities):
        raise InputError(f'"{start.name}" has nothing to tune while its prior toxicities are held')
    stored = stored_run(project, start, Optimisation)
    if (
        stored is not None
        and stored.start == start
        and trials in (None, stored.trials)
        and seed in (None, stored.seed)
        and hold_toxicities == stored.hold_toxicities
        and can_resume(project, start, stored)
    ):
        return stored
    return Optimisation.parse(
        {
            "start": start,
            "trials": _default_trials(len(project.scenarios)) if trials is None else trials,
            "seed": project.seed if seed is None else seed,
            "hold_toxicities": hold_toxicities,
            "version": __version__,
            "fingerprint": optimisation_fingerprint(project),
        }
    )


def _default_trials(scenarios: int) -> int:
    """Return the validation's trials, in hundreds. They fall in proportion for many scenarios."""
    trials = limits.DEFAULT_TRIALS * min(1, _USUAL_SCENARIOS / scenarios)
    return max(_FEWEST_BY_DEFAULT, int(round(trials, -2)))
