"""The public project: making one, editing it and saving it.

The public `Project` wraps the engine's own class of that name, which is called `Content` here. The
wrapper shows little, so that the engine can change without breaking users' scripts.

An *arm* is a combination or the control. The *log* is the trial's record of entries and changes. A
*search* is a run of `poblrm.calibrate` or `poblrm.optimise`, which may change a design.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from poblrm import editing
from poblrm.api.arguments import Table, dose_labels, plain, reading, scenarios_in
from poblrm.api.display import Printed
from poblrm.errors import InputError
from poblrm.grid import all_orderings, smallest_covering, standard_orderings
from poblrm.project import Project as Content
from poblrm.record import lost_if_replaced, recorded
from poblrm.storage import load_project, save_project
from poblrm.tables import updated
from poblrm.values import listed
from poblrm_resources import EXAMPLES

_ORDERINGS = {"standard": standard_orderings, "covering": smallest_covering, "all": all_orderings}


@dataclass(frozen=True, kw_only=True, eq=False)
class Project(Printed):
    """A trial's dose grid, plan, designs, scenarios and data: all that a project file holds.

    Get one from `poblrm.new` or `poblrm.load`. It never changes: each `with_` method returns a new
    project. Once it has cohorts, its design is locked. An edit that amends the trial then needs a
    `reason`, and goes into the trial's log.

    Attributes
    ----------
    title : str
        The trial's title.
    designs : tuple of str
        The names of its designs. The first is the default.
    scenarios : tuple of str
        The names of its scenarios, which are supposed true toxicities to simulate under.
    """

    title: str
    designs: tuple[str, ...]
    scenarios: tuple[str, ...]
    _content: Content = field(repr=False)
    _logged: Content | None = field(default=None, repr=False)
    """The content as last logged, if a search has changed it since. The next edit logs that."""

    def to_dict(self) -> dict[str, Any]:
        """Return a copy of all that the project file would hold.

        Returns
        -------
        dict
            Plain JSON data. Changing it does not change the project.

        Examples
        --------
        >>> import poblrm
        >>> poblrm.new(target=0.25).to_dict()["trial"]["target"]
        0.25
        """
        return self._content.model_dump(mode="json")

    def with_orderings(
        self,
        orderings: Literal["standard", "covering", "all"]
        | Iterable[Sequence[int] | Mapping[str, Any]],
        *,
        reason: str = "",
    ) -> "Project":
        """Return the project with other orderings of its combinations.

        Parameters
        ----------
        orderings : {"standard", "covering", "all"} or iterable
            A named set: the standard orderings, the fewest that cover every order-scenario (see
            `poblrm.orderings`), or all that the grid allows. Or a list, in which each item is the
            combinations' numbers from least to most toxic, or a mapping with the keys "order"
            and, if wanted, "name" and "prior". The default prior weight is 1.
        reason : str, optional
            Why the trial is amended. It is needed to change the orderings of a trial under way.

        Returns
        -------
        Project

        Raises
        ------
        InputError
            If an ordering contradicts the grid, or an amendment has no reason.

        Examples
        --------
        >>> import poblrm
        >>> project = poblrm.new("2x2").with_orderings([[1, 2, 3, 4], [1, 3, 2, 4]])
        >>> [ordering["name"] for ordering in project.to_dict()["orderings"]]
        ['Ordering 1', 'Ordering 2']
        """
        given: Iterable[object]
        if not isinstance(orderings, str):
            given = [_ordering_keys(each, number) for number, each in enumerate(orderings, 1)]
        elif orderings in _ORDERINGS:
            given = _ORDERINGS[orderings](self._content.grid)
        else:
            raise InputError(f'no set is named "{orderings}": choose from {", ".join(_ORDERINGS)}')
        return self._edited(self._content.edit(orderings=given), reason)

    def with_designs(self, *designs: str | Mapping[str, Any], reason: str = "") -> "Project":
        """Return the project with this list of designs in place of its own.

        Parameters
        ----------
        *designs : str or mapping
            Each is the name of a design to keep, or "BOIN", or keys of a design as in the project
            file. Keys that are left out are those of the project's design with that name, or else
            of a new design of that "model".
        reason : str, optional
            Why the trial is amended. It is needed to change the design of a trial under way.

        Returns
        -------
        Project

        Raises
        ------
        InputError
            If a design is not valid, the design of a trial under way is missing, or an amendment
            has no reason.

        Examples
        --------
        >>> import poblrm
        >>> wide = {"name": "Wide", "model": "pocrm", "prior": {"sigma": 2}}
        >>> poblrm.new().with_designs("POBLRM", wide).designs
        ('POBLRM', 'Wide')
        """
        return self._edited(editing.set_designs(self._content, plain(designs)), reason)

    def with_scenarios(self, scenarios: Table) -> "Project":
        """Return the project with these scenarios in place of its own.

        Parameters
        ----------
        scenarios : path or DataFrame
            A CSV or XLSX scenario file, or a table such as `poblrm.scenarios` returns: a row for
            each scenario, and a column of true toxicities for each arm.

        Returns
        -------
        Project

        Raises
        ------
        InputError
            If the table cannot be read, or does not fit the grid.

        Examples
        --------
        >>> import poblrm
        >>> project = poblrm.new()
        >>> len(project.with_scenarios(poblrm.scenarios(project, random=5)).scenarios)
        5
        """
        read = scenarios_in(scenarios, self._content)
        return self._edited(self._content.edit(scenarios=read), reason="")

    def with_cohorts(
        self, cohorts: Table, columns: Mapping[str, str] | None = None, *, reason: str = ""
    ) -> "Project":
        """Return the project with these cohorts, and with the change entered in its log.

        Parameters
        ----------
        cohorts : path or DataFrame
            All the cohorts so far, and not only the new ones: a CSV or XLSX listing, or a table
            with the same columns, such as "combination", "patients" and "dlts".
        columns : mapping of str to str, optional
            What some of the table's headings mean. Each is a standard heading, or "ignore".
        reason : str, optional
            Why the trial is amended. It is needed to change or withdraw an earlier cohort, but not
            to add cohorts at the end or to fill in pending outcomes.

        Returns
        -------
        Project

        Raises
        ------
        InputError
            If the table cannot be read, or an amendment has no reason.

        Examples
        --------
        >>> import pandas as pd
        >>> import poblrm
        >>> table = pd.DataFrame({"combination": [1, 2], "Anzahl": [3, 3], "dlts": [0, 1]})
        >>> project = poblrm.new().with_cohorts(table, {"Anzahl": "patients"})
        >>> len(project.to_dict()["conduct"]["cohorts"])
        2
        """
        content = self._content
        read = reading(cohorts, content, columns)
        if read is None:
            raise TypeError("cohorts must be a path or a DataFrame, not None")
        has_backfill = "backfill" in read.meanings.values()
        # What a table does not say, such as a reason for overruling, is kept from the project.
        merged = updated(content.conduct.cohorts, read.cohorts, has_backfill=has_backfill)
        return self._edited(content.with_cohorts(merged), reason)

    def save(self, path: str | os.PathLike[str], *, reason: str = "") -> None:
        """Write the project to a file, and keep any file that it replaces as NAME.bak.

        Parameters
        ----------
        path : path
            The project file, which the window and the commands can open.
        reason : str, optional
            Why the trial is amended. It is needed if `poblrm.calibrate` or `poblrm.optimise` has
            changed the design of a trial under way.

        Raises
        ------
        InputError
            If the file cannot be written, or an amendment has no reason. Also if the file exists
            and is not a project, or holds patients or decisions that this project lacks.
        """
        file = Path(path)
        # An edit that changes nothing still logs any change that a search has made.
        content = self._edited(self._content, reason)._content
        lost = lost_if_replaced(load_project(file), content) if file.exists() else []
        if lost:
            cause = f"is not replaced, since it holds what this project lacks: {listed(lost)}"
            raise InputError(cause, str(file))
        save_project(content, file)

    def _edited(self, changed: Content, reason: str) -> "Project":
        """Return the changed content as a public project, with the change in its log."""
        return public_project(recorded(self._logged or self._content, changed, reason))


def new(
    levels: str | Mapping[str, Sequence[str | float]] = "3x3",
    *,
    unit: str | Mapping[str, str] = "",
    left_out: Iterable[Sequence[str | float]] = (),
    target: float = 0.3,
    cohort_size: int = 3,
    cohorts: int = 15,
    start: int | Sequence[str | float] = 1,
    control: int | None = None,
    target_scale: Literal["absolute", "excess"] = "absolute",
    model: str | None = None,
    title: str | None = None,
    seed: int | None = None,
) -> Project:
    """Return a new project, with the standard orderings, one design and a set of scenarios.

    The command `poblrm new` makes the same project.

    Parameters
    ----------
    levels : str or mapping, default "3x3"
        Each factor (a drug or a schedule) by name, with its doses from least to most toxic. Or only
        the number of levels of each, such as "4x3". There can be up to four factors.
    unit : str or mapping of str to str, optional
        The unit of every factor's doses, or the units of some factors by name.
    left_out : iterable of sequences, optional
        The cells that are not studied, each as a dose of every factor. A cell with no drug at all
        is always left out.
    target : float, default 0.3
        The probability of a dose-limiting toxicity that the trial looks for.
    cohort_size : int, default 3
        The patients in each cohort, apart from any on the control.
    cohorts : int, default 15
        The planned number of cohorts.
    start : int or sequence, default 1
        The first cohort's combination: a sequence with a dose of every factor, or a number.
        Combinations are numbered from 1, with the first factor running fastest, and cells that are
        left out take no number. A lone integer is always a number, even with only one factor.
    control : int, optional
        The patients who are randomised to a control arm with each cohort. By default there is none.
    target_scale : {"absolute", "excess"}, default "absolute"
        Whether the target is a toxicity, or a toxicity less the control's.
    model : str, optional
        The design's method, by its key in the project file, such as "pocrm". The default is
        "poblrm".
    title : str, optional
        The default is "Untitled trial".
    seed : int, optional
        Fixes the simulated patients and the draws that break ties. The default is 2024.

    Returns
    -------
    Project

    Raises
    ------
    InputError
        If an argument cannot be used, such as a start that is not on the grid.

    Examples
    --------
    >>> import poblrm
    >>> project = poblrm.new(
    ...     {"Drug A": [100, 200, 400], "Drug B": [10, 20]},
    ...     unit="mg",
    ...     left_out=[(400, 20)],
    ...     start=(200, 10),
    ... )
    >>> project.to_dict()["trial"]["start"]
    2
    """
    factors: str | list[tuple[str, list[str]]]
    if isinstance(levels, str):
        factors = levels
    else:
        factors = [(name, dose_labels(doses)) for name, doses in levels.items()]
    specification = editing.Specification(
        levels=factors,
        unit=unit,
        left_out=[dose_labels(cell) for cell in left_out],
        target=plain(target),
        cohort_size=plain(cohort_size),
        cohorts=plain(cohorts),
        start=dose_labels(start),
        control=plain(control),
        target_scale=plain(target_scale),
        model=model,
        title=plain(title),
        seed=plain(seed),
    )
    return public_project(editing.specified_project(specification))


def example(name: str) -> Path:
    """Return the path of an example project that comes with the program.

    Parameters
    ----------
    name : str
        The example's name, such as "paper" or "underway".

    Returns
    -------
    pathlib.Path
        A file for `poblrm.load`. Save any changes under another path.

    Raises
    ------
    InputError
        If there is no such example. The message lists those that there are.
    """
    paths = {path.stem: path for path in EXAMPLES.glob("*.json")}
    if name not in paths:
        known = ", ".join(f'"{each}"' for each in sorted(paths))
        raise InputError(f'there is no example named "{name}": choose from {known}')
    return paths[name]


def load(path: str | os.PathLike[str]) -> Project:
    """Return the project in a project file.

    Parameters
    ----------
    path : path
        A file that the window, a command or `Project.save` wrote, in this or an earlier release.

    Returns
    -------
    Project

    Raises
    ------
    InputError
        If the file cannot be read or is not a valid project. The message names each fault's place.

    Examples
    --------
    >>> import poblrm
    >>> poblrm.load(poblrm.example("paper")).designs
    ('POBLRM', 'POBLRM-pseudo', 'POCRM', '2BLRM')
    """
    return public_project(load_project(Path(path)))


def public_project(content: Content, after: Project | None = None) -> Project:
    """Return the engine's project wrapped as a public one.

    For the result of a search, `after` is the project that the search began from. The difference
    between the two is logged when the result is next edited or saved.
    """
    return Project(
        title=content.title,
        designs=tuple(design.name for design in content.designs),
        scenarios=tuple(scenario.name for scenario in content.scenarios),
        _content=content,
        _logged=(after._logged or after._content) if after else None,
    )


def content_of(project: object) -> Content:
    """Return the engine's project inside a public one. Anything else is a `TypeError`."""
    if not isinstance(project, Project):
        raise TypeError(f"project must come from poblrm.load, not be a {type(project).__name__}")
    return project._content


def _ordering_keys(ordering: object, number: int) -> dict[str, object]:
    """Return the keys of an ordering that is given by some of them, or only by its order."""
    given = plain(ordering)
    keys = given if isinstance(given, dict) else {"order": given}
    return {"name": f"Ordering {number}", "prior": 1} | keys
