"""The public project: making one, editing it and saving it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from poblrm import editing
from poblrm.api.arguments import Table, plain, reading, scenarios_in
from poblrm.api.display import Printed
from poblrm.errors import InputError
from poblrm.grid import Grid, all_orderings, smallest_covering, standard_orderings
from poblrm.project import Project as Content
from poblrm.record import lacking, recorded
from poblrm.scenario_sets import usual_set
from poblrm.storage import load_project, save_project
from poblrm.tables import updated
from poblrm.trial import Trial
from poblrm.values import listed
from poblrm_resources import EXAMPLES

_ORDERINGS = {"standard": standard_orderings, "covering": smallest_covering, "all": all_orderings}


@dataclass(frozen=True, kw_only=True, eq=False)
class Project(Printed):
    """It never changes: each edit returns a new one.

    Once it has cohorts, an edit that amends the trial needs a `reason`, and goes into its log.
    """

    title: str
    designs: tuple[str, ...]
    """The names of its designs."""
    scenarios: tuple[str, ...]
    """The names of its scenarios."""
    _content: Content = field(repr=False)
    _logged: Content | None = field(default=None, repr=False)
    """What a search began from, while its change is not yet in the log."""

    def to_dict(self) -> dict[str, Any]:
        """A copy of all that the project file would hold."""
        return self._content.model_dump(mode="json")

    def with_orderings(
        self,
        orderings: Literal["standard", "covering", "all"]
        | Iterable[Sequence[int] | Mapping[str, Any]],
        *,
        reason: str = "",
    ) -> "Project":
        """A named set, or orders from least to most toxic, or orderings as in the project file."""
        if not isinstance(orderings, str):
            given: Iterable[object] = [
                {"name": f"Ordering {number}", "prior": 1}
                | (each if isinstance(each, dict) else {"order": each})
                for number, each in enumerate(map(plain, orderings), 1)
            ]
        elif orderings in _ORDERINGS:
            given = _ORDERINGS[orderings](self._content.grid)
        else:
            raise InputError(f'no set is named "{orderings}": choose from {", ".join(_ORDERINGS)}')
        return self._edited(self._content.edit(orderings=given), reason)

    def with_designs(self, *designs: str | Mapping[str, Any], reason: str = "") -> "Project":
        """Each is the name of a design to keep, or keys of a design as in the project file.

        Keys that are left out are those of the design with that name, or else of a new design.
        """
        return self._edited(editing.set_designs(self._content, plain(designs)), reason)

    def with_scenarios(self, scenarios: Table) -> "Project":
        """From a scenario file, or a table such as `poblrm.scenarios` gives."""
        found = scenarios_in(scenarios, self._content)
        return self._edited(self._content.edit(scenarios=found), "")

    def with_cohorts(
        self, cohorts: Table, *, columns: Mapping[str, str] | None = None, reason: str = ""
    ) -> "Project":
        """All the cohorts so far. To add some at the end or settle an outcome is no amendment."""
        content = self._content
        read = reading(cohorts, content, columns)
        if read is None:
            raise TypeError("cohorts must be a path or a DataFrame, not None")
        has_backfill = "backfill" in read.meanings.values()
        found = updated(content.conduct.cohorts, read.cohorts, has_backfill=has_backfill)
        return self._edited(content.with_cohorts(found), reason)

    def save(self, path: str | os.PathLike[str], *, reason: str = "") -> None:
        """Keeps a backup. It never replaces a file with patients or decisions that this lacks."""
        file, content = Path(path), self._edited(self._content, reason)._content
        if file.exists() and (lost := lacking(load_project(file), content)):
            cause = f"is not replaced, since it holds what this project lacks: {listed(lost)}"
            raise InputError(cause, str(file))
        save_project(content, file)

    def _edited(self, changed: Content, reason: str) -> "Project":
        return public_project(recorded(self._logged or self._content, changed, reason))


def new(
    levels: str | Mapping[str, Sequence[str | float]] = "3x3",
    *,
    unit: str | Mapping[str, str] = "",
    left_out: Iterable[Sequence[str | float]] = (),
    target: float = 0.3,
    cohort_size: int = 3,
    cohorts: int = 15,
    start: int = 1,
    control: int | None = None,
    target_scale: Literal["absolute", "excess"] = "absolute",
    model: str | None = None,
    title: str | None = None,
    seed: int | None = None,
) -> Project:
    """The window's new project, with its scenarios.

    `levels` gives each factor's doses from least to most toxic, or only how many, as "4x3".
    `control` is the number of control patients in each cohort.
    """
    if isinstance(levels, str):
        levels = editing.numbered_levels(editing.shape_in(levels))
    units = dict.fromkeys(levels, unit) if isinstance(unit, str) else unit
    if strays := [name for name in units if name not in levels]:
        raise InputError(f'there is no factor named "{strays[0]}"', "unit")
    factors = [
        {"name": name, "levels": _labels(each), "unit": units.get(name, "")}
        for name, each in levels.items()
    ]
    grid = Grid.parse({"factors": factors, "left_out": list(map(_labels, left_out))})
    plan = {"target": target, "cohort_size": cohort_size, "cohorts": cohorts, "start": start}
    share = None if control is None else {"cohort_size": control}
    trial = Trial.parse(plain(plan | {"control": share, "target_scale": target_scale}))
    named = {key: each for key, each in (("title", title), ("seed", seed)) if each is not None}
    project = editing.project_on(grid, trial, model).edit(**plain(named))
    return public_project(project.edit(scenarios=usual_set(project)))


def example(name: str) -> Path:
    """The path of an example project, such as "paper"."""
    paths = {path.stem: path for path in EXAMPLES.glob("*.json")}
    if name not in paths:
        known = ", ".join(f'"{each}"' for each in sorted(paths))
        raise InputError(f'there is no example named "{name}": choose from {known}')
    return paths[name]


def load(path: str | os.PathLike[str]) -> Project:
    """Read a project file."""
    return public_project(load_project(Path(path)))


def public_project(content: Content, after: Project | None = None) -> Project:
    """`after` is the project that a search began from."""
    return Project(
        title=content.title,
        designs=tuple(design.name for design in content.designs),
        scenarios=tuple(scenario.name for scenario in content.scenarios),
        _content=content,
        _logged=(after._logged or after._content) if after else None,
    )


def content_of(project: object) -> Content:
    if not isinstance(project, Project):
        raise TypeError(f"project must come from poblrm.load, not be a {type(project).__name__}")
    return project._content


def _labels(levels: object) -> object:
    """Whatever is not a list is left for the grid to refuse."""
    given = plain(levels)
    if not isinstance(given, list):
        return given
    return [f"{each:.12g}" if isinstance(each, int | float) else each for each in given]
