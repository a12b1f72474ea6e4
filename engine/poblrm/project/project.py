"""The project: everything in a project file, as one immutable value."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Final, Literal

from pydantic import AfterValidator, Field

from poblrm import limits
from poblrm.errors import InputError, Place, Problem
from poblrm.grid import CONTROL, Grid, Orderings, ordering_problems
from poblrm.methods import AnyDesign, Design
from poblrm.project.log import Log
from poblrm.project.particulars import Particulars
from poblrm.project.results import Results
from poblrm.project.searches import Calibration
from poblrm.project.size_curves import SizeCurves
from poblrm.trial import Cohort, Conduct, Scenario, Setup, Trial
from poblrm.values import Count, Text, Value, repeats

FORMAT: Final = "poblrm-project"
VERSION: Final = 2


class Project(Value):
    format: Literal["poblrm-project"] = FORMAT
    version: Annotated[Literal[1, 2], AfterValidator(lambda _: VERSION)] = VERSION
    """Version 2 only adds optional keys, so a version 1 project needs no other change."""
    title: Text
    particulars: Particulars = Particulars()
    seed: Annotated[Count, Field(le=limits.SEED)]
    grid: Grid
    trial: Trial
    orderings: Orderings
    designs: Annotated[tuple[AnyDesign, ...], Field(min_length=1, max_length=limits.DESIGNS)]
    scenarios: Annotated[tuple[Scenario, ...], Field(max_length=limits.SCENARIOS)] = ()
    calibration: Calibration | None = None
    conduct: Conduct = Conduct()
    log: Log | None = None
    results: Results | None = None
    sizes: SizeCurves | None = None

    @property
    def arms(self) -> range:
        """The combination number of each arm, control first. Lists by arm follow this."""
        return Setup(self.grid, self.trial).arms

    def setup(self, design: Design) -> Setup:
        return Setup(self.grid, self.trial, design.own_orderings or self.orderings)

    def design(self, name: str | None = None) -> Design:
        """The design of that name, or the first."""
        for design in self.designs:
            if name in (None, design.name):
                return design
        raise InputError(self._no_design(name))

    @property
    def running_design(self) -> Design:
        """The design that the trial is conducted under."""
        return self.design(self.conduct.design)

    def with_cohorts(self, cohorts: Iterable[Cohort]) -> "Project":
        return self.edit(conduct=dict(self.conduct) | {"cohorts": tuple(cohorts)})

    def problems(self) -> Iterator[Problem]:
        if fault := self.arm_fault(self.trial.start):
            yield Problem(("trial", "start"), fault)
        for key in ("designs", "scenarios"):
            for index, name in repeats(item.name for item in getattr(self, key)):
                yield Problem((key, index, "name"), f'two {key} are named "{name}"')
        yield from ordering_problems(self.grid, self.orderings)
        for index, design in enumerate(self.designs):
            yield from _under(("designs", index), design.problems_in(self.grid, self.trial))
        for index, scenario in enumerate(self.scenarios):
            yield from _under(("scenarios", index), self._scenario_problems(scenario))
        if self.conduct.design not in (None, *(design.name for design in self.designs)):
            yield Problem(("conduct", "design"), self._no_design(self.conduct.design))
        for index, cohort in enumerate(self.conduct.cohorts):
            yield from _under(("conduct", "cohorts", index), self.cohort_problems(cohort))

    def cohort_problems(self, cohort: Cohort) -> Iterator[Problem]:
        if fault := self.arm_fault(cohort.combination):
            yield Problem(("combination",), fault)
        if cohort.control_patients and not self.trial.control:
            yield Problem(("control_patients",), "the trial has no control arm")
        elif not self.trial.control and (
            cohort.control_pending or any(each.arm == "control" for each in cohort.listing)
        ):
            place = "listing" if cohort.listing else "control_pending"
            yield Problem((place,), "the trial has no control arm")

    def _scenario_problems(self, scenario: Scenario) -> Iterator[Problem]:
        if len(scenario.toxicity) != self.grid.size:
            cause = f"has {len(scenario.toxicity)} values for {self.grid.size} combinations"
            yield Problem(("toxicity",), cause)
        if scenario.control is None and self.trial.control:
            yield Problem(("control",), "is missing, and the trial has a control arm")
        if scenario.control is not None and not self.trial.control:
            yield Problem(("control",), "is given, but the trial has no control arm")
        correct = scenario.correct or ()
        for fault in filter(None, map(self.arm_fault, correct)):
            yield Problem(("correct",), fault)
        if len(set(correct)) < len(correct):
            yield Problem(("correct",), "lists an arm twice")

    def arm_fault(self, arm: int) -> str | None:
        if arm in self.arms:
            return None
        if arm == CONTROL:
            return "the trial has no control arm"
        return f"there is no combination {arm}: they run from 1 to {self.grid.size}"

    def _no_design(self, name: str | None) -> str:
        names = ", ".join(f'"{design.name}"' for design in self.designs)
        return f'there is no design named "{name}": the project has {names}'


def _under(place: Place, problems: Iterable[Problem]) -> Iterator[Problem]:
    return (Problem(place + problem.place, problem.cause) for problem in problems)
