"""A whole optimisation as a generator of events: screen, search, choose, validate."""

from collections.abc import Generator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TypeVar

from poblrm import limits
from poblrm.design_checks import design_behaviour
from poblrm.methods import Design
from poblrm.project import Measures, Optimisation, Project, Tried, Validation, comparator
from poblrm.scenario_sets import random_set
from poblrm.simulation import Pool, bare, checked_pool
from poblrm.tuning.calibration.run import WHOLE, between, rescaled
from poblrm.tuning.calibration.steps import Stage
from poblrm.tuning.optimisation.comparison import on_own_scenarios, on_random_scenarios
from poblrm.tuning.optimisation.evolution import Entry, evolve, finalists, winner
from poblrm.tuning.optimisation.measuring import measured
from poblrm.tuning.optimisation.merit import Aims, promise
from poblrm.tuning.optimisation.options import options_of
from poblrm.tuning.optimisation.plan import RANDOM_SCENARIOS, Effort
from poblrm.tuning.optimisation.space import Space
from poblrm.values import fingerprint

T = TypeVar("T")


def optimise_design(
    project: Project,
    begun: Optimisation,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Generator[object, None, Optimisation]:
    """Carries on from `begun`, which comes from `begin_optimisation`.

    Yields `Stage`, `Progress`, and the `Optimisation` whenever it has grown: storing the latest is
    all it takes to resume. Nothing depends on `workers` or the executor.
    """
    pool = checked_pool(project, begun.trials, begun.seed, workers, executor)
    if begun.validation:
        return begun
    work = _Work(bare(project), begun, pool)
    best = yield from work.search()
    validation = yield from work.validate(best)
    yield (done := work.state.edit(validation=validation))
    return done


class _Work:
    def __init__(self, project: Project, begun: Optimisation, pool: Pool) -> None:
        self.state, self._project, self._pool = begun, project, pool
        standard = comparator(project)
        self._comparators = [standard.edit(name=standard.short_name)] if standard else []
        self._options = options_of(project, begun.start)
        self._effort = Effort(begun.trials, len(project.scenarios))
        self._total = self._effort.total(len(self._options))
        self._round = self._done = 0
        # Now, so that a target which leaves no room for them is refused before the search.
        drawn = random_set(project, RANDOM_SCENARIOS, self._seed("random"))
        self._drawn = project.edit(scenarios=drawn)

    def search(self) -> Generator[object, None, Design]:
        start, trials = self.state.start, self._effort.final
        yield Stage("Trying the start and its alternatives")
        options = [start, *self._options]
        entries: list[Entry] = [("start", start), *(("option", each) for each in self._options)]
        found = yield from self._run(
            [*entries, *(("comparator", each) for each in self._comparators)], trials
        )
        aims = Aims(found[0], found[-1] if self._comparators else None)
        sizes = (len(self._project.setup(each).orderings) for each in options)
        merits = list(map(promise, found, sizes))
        space = Space(self._project, options[merits.index(max(merits))])

        yield Stage("Searching the prior")
        centres = yield from evolve(
            space,
            start,
            aims,
            lambda each: self._run(each, self._effort.generation),
            self._seed("search"),
        )

        yield Stage("Choosing among the finalists")
        last = [each for each in _distinct(finalists(space, centres)) if each != start] or [start]
        sound = []
        for each in last:
            if not (yield from self._cautions(each)):
                sound.append(each)
        last = sound or last
        first, *found = yield from self._run(
            [("start", start), *(("finalist", each) for each in last)], trials
        )
        return last[winner(aims.beside(first), found)]

    def validate(self, best: Design) -> Generator[object, None, Validation]:
        project, effort, state = self._project, self._effort, self.state
        designs = [best.edit(name="Optimised"), state.start.edit(name="Start"), *self._comparators]
        seed = (state.seed + 1) % (limits.SEED + 1)
        yield Stage("Validating on fresh patients")
        work = on_own_scenarios(project, designs, state.trials, seed, self._pool)
        results, own = yield from self._counted(work, 2 * state.trials)
        yield Stage("Validating on random scenarios")
        seed = self._seed("random")
        more = on_random_scenarios(self._drawn, designs, effort.random, seed, self._pool)
        random = yield from self._counted(more, self._total - self._done)
        cautions = yield from self._cautions(best)
        return Validation(best=best, results=results, own=own, random=random, cautions=cautions)

    def _cautions(self, design: Design) -> Generator[object, None, list[str]]:
        """Means over scenarios can hide a design that sticks, or whose estimates fall with dose."""
        check = partial(design_behaviour, self._project)
        before = yield from self._counted(check(self.state.start), 0)
        after = yield from self._counted(check(design), 0)
        return after if len(after) > len(before) else []

    def _run(
        self, entries: Sequence[Entry], trials: int
    ) -> Generator[object, None, list[Measures]]:
        """A round that the state holds for these very designs is not run again."""
        keys = [(part, fingerprint(design.edit(name="-"))) for part, design in entries]
        number, rounds = self._round, self.state.rounds
        self._round += 1
        cost = trials * sum(part != "comparator" for part, _ in entries)
        if number < len(rounds) and [(each.part, each.digest) for each in rounds[number]] == keys:
            self._done += cost
            return [each.measures for each in rounds[number]]
        designs, seed = [design for _, design in entries], self._seed(number)
        work = measured(self._project, designs, trials, seed, self._pool)
        found = yield from self._counted(work, cost)
        tried = tuple(
            Tried(part=part, digest=digest, measures=_short(measures))
            for (part, digest), measures in zip(keys, found, strict=True)
        )
        self.state = self.state.edit(rounds=(*rounds[:number], tried))
        yield self.state
        return [each.measures for each in tried]

    def _counted(self, work: Generator[object, None, T], cost: int) -> Generator[object, None, T]:
        ends = [WHOLE * done // self._total for done in (self._done, self._done + cost)]
        self._done += cost
        return rescaled(work, between(*ends))

    def _seed(self, purpose: object) -> int:
        return int(fingerprint(self.state.seed, purpose), 16) % 10**9


def _distinct(designs: list[Design]) -> list[Design]:
    return [each for at, each in enumerate(designs) if each not in designs[:at]]


def _short(measures: Measures) -> list[object]:
    return [each and [round(each.value, 5), round(each.se, 5)] for each in measures]
