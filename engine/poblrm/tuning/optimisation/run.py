"""A whole optimisation, as a generator of events: screen, search, choose, and validate.

The *start* is the user's design, and the *comparator* is BOIN. The work before the validation is a
series of *rounds*, each of which runs some designs on patients of its own. Every round's measures
are stored. A stopped optimisation resumes by starting again from the top: it reads back the rounds
that it has, and so comes to the same decisions without simulating.

The first round *screens* other sets of orderings. Each of the next is a *generation* of the search
of the prior. The last chooses among the *finalists*, a few designs from where that search ended. A
design's *merit* is its correct selection less penalties, and the *aims* are the start's and the
comparator's figures. The *design check* follows a design through made-up trials, and warns of odd
behaviour.

An *ordering* lists the combinations from least to most toxic. The *validation* simulates the winner
on fresh patients, in the project's scenarios and in random ones. A design's *excess loss* is the
correct selection that it gives up to the start in single scenarios, beyond an allowance.
"""

from collections.abc import Generator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TypeVar

from poblrm.design_checks import design_behaviour
from poblrm.methods import Design
from poblrm.project import (
    Estimate,
    Measures,
    Optimisation,
    Project,
    Tried,
    Validation,
    comparator,
)
from poblrm.scenario_sets import random_set
from poblrm.simulation import Pool, checked_pool, for_workers
from poblrm.tuning.evaluation import validation_seed
from poblrm.tuning.optimisation.comparison import on_own_scenarios, on_random_scenarios
from poblrm.tuning.optimisation.evolution import Entry, evolve, finalists, winner
from poblrm.tuning.optimisation.first_dose import FirstDoseLimit
from poblrm.tuning.optimisation.measuring import measured
from poblrm.tuning.optimisation.merit import Aims, excess_loss, screening_merit
from poblrm.tuning.optimisation.ordering_sets import with_other_ordering_sets
from poblrm.tuning.optimisation.plan import RANDOM_SCENARIOS, Effort
from poblrm.tuning.optimisation.space import Space
from poblrm.tuning.stages import FULL_BAR, Stage, between, rescaled
from poblrm.values import fingerprint

Result = TypeVar("Result")

_STORED_DECIMALS = 5
"""The decimals of a round's figures in the project file. The search decides on these too."""


def optimise_design(
    project: Project,
    begun: Optimisation,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Generator[object, None, Optimisation]:
    """Search for a better design, and validate it. The project is not changed: see `adopt`.

    Parameters
    ----------
    project : Project
    begun : Optimisation
        From `begin_optimisation`. The work carries on from any rounds that it holds.
    workers : int, optional
        How many tasks run at once. By default, one for each core.
    executor : Executor, optional
        Runs the tasks, as on a cluster. The result depends on neither this nor `workers`.

    Yields
    ------
    Stage, Progress or Optimisation
        The `Optimisation` comes whenever it has grown, and storing the latest is all it takes to
        resume.

    Returns
    -------
    Optimisation
        Finished, with its validation.
    """
    pool = checked_pool(project, begun.trials, begun.seed, workers, executor)
    if begun.validation:
        return begun
    optimiser = _Optimiser(for_workers(project), begun, pool)
    best = yield from optimiser.search()
    validation = yield from optimiser.validate(best)
    finished = optimiser.latest.edit(validation=validation)
    yield finished
    return finished


class _Optimiser:
    """The steps of one optimisation, with the count of its rounds and of its progress."""

    def __init__(self, project: Project, begun: Optimisation, pool: Pool) -> None:
        self.latest = begun
        """The optimisation, with every round so far."""
        self._project = project
        self._pool = pool
        self._start = begun.start
        # No design is tried whose prior puts the first combination above the target, or above the
        # start's own value if that is higher.
        self._limit = FirstDoseLimit(project, begun.start)
        other_sets = with_other_ordering_sets(project, begun.start)
        self._alternatives = [design for design in other_sets if self._limit.allows(design)]
        # There is none if BOIN cannot run the trial, as with a control arm.
        standard = comparator(project)
        self._comparator = standard.edit(name=standard.short_name) if standard else None
        self._effort = Effort(begun.trials, len(project.scenarios))
        self._total_cost = self._effort.total(len(self._alternatives))
        self._cost_so_far = 0
        self._rounds_begun = 0
        self._warnings_of_start: list[str] | None = None
        """The design check's warnings about the start, once they have been needed."""
        # Drawn now, so that a target which leaves no room for them is refused before the search.
        drawn = random_set(project, RANDOM_SCENARIOS, self._seed("random"))
        self._with_random_scenarios = project.edit(scenarios=drawn)

    def search(self) -> Generator[object, None, Design]:
        """Return the best design that the search finds. It may be no better than the start."""
        yield Stage("Trying the start and its alternatives")
        origin, aims = yield from self._screen()

        # What varies is the prior's parameters and the orderings' weights. With `hold_toxicities`,
        # the prior's toxicities stay as they are. Each generation tries designs at random round a
        # *centre*, which then moves towards those of the highest merit.
        space = Space(self._project, origin, self._limit, self.latest.hold_toxicities)
        run_generation = partial(self._run_round, trials=self._effort.generation)
        centres = yield from evolve(space, self._start, aims, run_generation, self._seed("search"))

        yield Stage("Choosing among the finalists")
        return (yield from self._choose(finalists(space, centres), aims))

    def validate(self, best: Design) -> Generator[object, None, Validation]:
        """Compare the best design with the start and the comparator, on fresh patients."""
        designs = [best.edit(name="Optimised"), self._start.edit(name="Start")]
        if self._comparator:
            designs.append(self._comparator)

        yield Stage("Validating on fresh patients")
        trials = self._effort.validation
        seed = validation_seed(self.latest.seed)
        own_work = on_own_scenarios(self._project, designs, trials, seed, self._pool)
        results, own = yield from self._counted(own_work, cost=2 * trials)

        yield Stage("Validating on random scenarios")
        trials = self._effort.random
        seed = self._seed("random")
        random_work = on_random_scenarios(
            self._with_random_scenarios, designs, trials, seed, self._pool
        )
        random = yield from self._counted(random_work, cost=self._total_cost - self._cost_so_far)
        cautions = yield from self._cautions(best)
        return Validation(best=best, results=results, own=own, random=random, cautions=cautions)

    def _screen(self) -> Generator[object, None, tuple[Design, Aims]]:
        """Return the start with the most promising set of orderings, and the figures to beat."""
        entries = [Entry("start", self._start)]
        entries += [Entry("option", design) for design in self._alternatives]
        if self._comparator:
            entries.append(Entry("comparator", self._comparator))
        tried = yield from self._run_round(entries, self._effort.choosing)
        aims = Aims(tried[0].measures, tried[-1].measures if self._comparator else None)

        options = [self._start, *self._alternatives]
        # More orderings take more time, so a larger set pays a small penalty.
        merits = [
            screening_merit(tried[index], len(self._project.setup(design).orderings))
            for index, design in enumerate(options)
        ]
        return options[merits.index(max(merits))], aims

    def _choose(self, designs: list[Design], aims: Aims) -> Generator[object, None, Design]:
        """Return the winner among the finalists, preferring those that pass the design check."""
        distinct: list[Design] = []
        for design in designs:
            if design != self._start and design not in distinct:
                distinct.append(design)
        if not distinct:
            distinct = [self._start]

        sound = []
        for design in distinct:
            cautions = yield from self._cautions(design)
            if not cautions:
                sound.append(design)
        candidates = sound or distinct

        entries = [Entry("start", self._start)]
        entries += [Entry("finalist", design) for design in candidates]
        tried = yield from self._run_round(entries, self._effort.choosing)
        # The aims are shifted by the start's luck on these patients. The highest merit then wins,
        # with preference for finalists that lose nothing to the start.
        return candidates[winner(aims.for_round(start=tried[0].measures), tried[1:])]

    def _cautions(self, design: Design) -> Generator[object, None, list[str]]:
        """Return the design check's warnings about a design, if they outnumber the start's.

        Means over scenarios can hide a design that fails to escalate, or whose estimates fall with
        dose.
        """
        if self._warnings_of_start is None:
            check = design_behaviour(self._project, self._start)
            self._warnings_of_start = yield from self._counted(check, cost=0)
        of_design = yield from self._counted(design_behaviour(self._project, design), cost=0)
        return of_design if len(of_design) > len(self._warnings_of_start) else []

    def _run_round(
        self, entries: Sequence[Entry], trials: int
    ) -> Generator[object, None, Sequence[Tried]]:
        """Return how the entries did in the next round, and yield the optimisation with it.

        One of them is the start. A round that is stored for these very designs is read back.
        """
        number = self._rounds_begun
        self._rounds_begun += 1
        cost = trials * sum(entry.part != "comparator" for entry in entries)
        # A design is recognised by its part in the round and by a hash of its settings. All are
        # given one name for the hash, so that renaming the design does not lose the stored rounds.
        keys = [(entry.part, fingerprint(entry.design.edit(name="-"))) for entry in entries]
        stored = self.latest.rounds
        if number < len(stored) and [(each.part, each.digest) for each in stored[number]] == keys:
            self._cost_so_far += cost
            return stored[number]

        designs = [entry.design for entry in entries]
        work = measured(self._project, designs, trials, self._seed(number), self._pool)
        results = yield from self._counted(work, cost)
        start_pcs = results[[entry.part for entry in entries].index("start")].pcs_by_scenario
        new_round = tuple(
            Tried(
                part=part,
                digest=digest,
                measures=_rounded(measures),
                excess_loss=round(excess_loss(pcs, start_pcs), _STORED_DECIMALS),
            )
            for (part, digest), (measures, pcs) in zip(keys, results, strict=True)
        )
        self.latest = self.latest.edit(rounds=(*stored[:number], new_round))
        yield self.latest
        # The rounded figures, so that a resumed search decides exactly as this one does.
        return new_round

    def _counted(
        self, work: Generator[object, None, Result], cost: int
    ) -> Generator[object, None, Result]:
        """Return the same work, with the next stretch of the progress bar, as long as its cost.

        A cost is a number of trials in each of the project's scenarios, summed over the designs.
        The comparator is fast enough to count as free.
        """
        low = FULL_BAR * self._cost_so_far // self._total_cost
        self._cost_so_far += cost
        high = FULL_BAR * self._cost_so_far // self._total_cost
        return rescaled(work, between(low, high))

    def _seed(self, purpose: int | str) -> int:
        """Return a seed of its own for a round's number or another purpose, from the user's."""
        return int(fingerprint(self.latest.seed, purpose), 16) % 10**9


def _rounded(measures: Measures) -> Measures:
    """Return the measures with few enough decimals to keep the project file small."""
    return Measures._make(
        Estimate(round(each.value, _STORED_DECIMALS), round(each.se, _STORED_DECIMALS))
        if each
        else None
        for each in measures
    )
