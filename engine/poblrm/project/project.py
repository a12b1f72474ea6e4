"""The project: everything in a project file, as one immutable value.

Each part checks itself. This class adds the checks that involve several parts, such as that every
cohort's combination is on the grid. So a `Project` that exists is valid, and `edit` returns
another or raises `InputError`. An *arm* is a combination, numbered from 1, or the control, 0.

An *ordering* lists the combinations from least to most toxic. A *scenario* is a supposed true
toxicity for every arm.
"""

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
from poblrm.project.searches import TuningSettings
from poblrm.project.size_curves import SizeCurves
from poblrm.trial import Cohort, Conduct, Scenario, Setup, Trial
from poblrm.values import Count, Text, Value, repeats

FORMAT: Final = "poblrm-project"
VERSION: Final = 3

_NO_CONTROL = "the trial has no control arm"


class Project(Value):
    """A trial's plan, its candidate designs, their stored results, and its data so far."""

    format: Literal["poblrm-project"] = FORMAT
    version: Annotated[Literal[1, 2, 3], AfterValidator(lambda _: VERSION)] = VERSION
    """The file format's version. Each only adds optional keys, so an older file reads as it is."""
    title: Text
    particulars: Particulars = Particulars()
    seed: Annotated[Count, Field(le=limits.SEED)]
    """The seed that fixes the simulated patients, and the draws that break ties."""
    grid: Grid
    trial: Trial
    orderings: Orderings
    designs: Annotated[tuple[AnyDesign, ...], Field(min_length=1, max_length=limits.DESIGNS)]
    scenarios: Annotated[tuple[Scenario, ...], Field(max_length=limits.SCENARIOS)] = ()
    calibration: TuningSettings | None = None
    """The settings and the stored runs of searches for a better design."""
    conduct: Conduct = Conduct()
    """The real trial's cohorts, and the design that it runs under."""
    log: Log | None = None
    """The real trial's record. None until it has an entry."""
    results: Results | None = None
    """The stored simulation."""
    sizes: SizeCurves | None = None
    """The stored simulations at several sample sizes."""

    @property
    def arms(self) -> range:
        """The number of each arm, with any control first. Lists by arm are in this order."""
        return Setup(self.grid, self.trial).arms

    def setup(self, design: Design) -> Setup:
        """Return what the design is run on: the grid, the trial, and the orderings it uses."""
        return Setup(self.grid, self.trial, design.own_orderings or self.orderings)

    def design(self, name: str | None = None) -> Design:
        """Return the design of that name, or the first for None. Raise `InputError` if unknown."""
        for design in self.designs:
            if name in (None, design.name):
                return design
        raise InputError(self._no_design(name))

    @property
    def running_design(self) -> Design:
        """The design that the trial is conducted under."""
        return self.design(self.conduct.design)

    def with_cohorts(self, cohorts: Iterable[Cohort]) -> "Project":
        """Return the project with these cohorts in place of its own. Nothing is logged."""
        return self.edit(conduct=dict(self.conduct) | {"cohorts": tuple(cohorts)})

    def problems(self) -> Iterator[Problem]:
        """Yield each way in which the project's parts do not fit together."""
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
        """Yield a problem for each arm that the cohort uses and this trial lacks."""
        if fault := self.arm_fault(cohort.combination):
            yield Problem(("combination",), fault)
        if self.trial.control:
            return
        if cohort.control_patients:
            yield Problem(("control_patients",), _NO_CONTROL)
        elif any(patient.arm == "control" for patient in cohort.listing):
            yield Problem(("listing",), _NO_CONTROL)
        elif cohort.control_pending:
            yield Problem(("control_pending",), _NO_CONTROL)

    def _scenario_problems(self, scenario: Scenario) -> Iterator[Problem]:
        """Yield each way in which the scenario does not fit this trial's arms."""
        if len(scenario.toxicity) != self.grid.size:
            cause = f"has {len(scenario.toxicity)} values for {self.grid.size} combinations"
            yield Problem(("toxicity",), cause)
        if scenario.control is None and self.trial.control:
            yield Problem(("control",), "is missing, and the trial has a control arm")
        if scenario.control is not None and not self.trial.control:
            yield Problem(("control",), "is given, but the trial has no control arm")
        correct = scenario.correct or ()
        for arm in correct:
            if fault := self.arm_fault(arm):
                yield Problem(("correct",), fault)
        if len(set(correct)) < len(correct):
            yield Problem(("correct",), "lists an arm twice")

    def arm_fault(self, arm: int) -> str | None:
        """Return why the trial has no arm of this number, or None if it has."""
        if arm in self.arms:
            return None
        if arm == CONTROL:
            return _NO_CONTROL
        return f"there is no combination {arm}: they run from 1 to {self.grid.size}"

    def _no_design(self, name: str | None) -> str:
        """Return the message for a name that no design has."""
        names = ", ".join(f'"{design.name}"' for design in self.designs)
        return f'there is no design named "{name}": the project has {names}'


def _under(place: Place, problems: Iterable[Problem]) -> Iterator[Problem]:
    """Return the problems of one part, with that part's place in the project before their own."""
    return (Problem(place + problem.place, problem.cause) for problem in problems)
