"""The public functions that answer a question about a project, without simulating or changing it.

Each gives the same answer as the command of its name. Combinations are numbered from 1, and 0 is
the control. A DLT is a dose-limiting toxicity. pandas is imported only when a table is made.

An *arm* is a combination or the control. An *ordering* lists the combinations from least to most
toxic. The *safe rules* are those that the program recommends, such as not to escalate straight
after a toxic cohort.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from poblrm import conduct
from poblrm.api.arguments import Table, optional_whole, reading
from poblrm.api.project import Project, content_of
from poblrm.api.results import Check, Orderings, Recommendation
from poblrm.grid import completed_set, coverage, smallest_covering
from poblrm.progress import with_bar
from poblrm.record import advise, decision_words, review
from poblrm.scenario_sets import chosen_set

if TYPE_CHECKING:
    from pandas import DataFrame


def check(project: Project) -> Check:
    """Return whatever deserves a look in a project, in its designs' behaviour and in its log.

    Each design is tried on a few made-up trials, such as one in which every patient has a DLT.

    Parameters
    ----------
    project : Project

    Returns
    -------
    Check
        Its `warnings`, and the `shortfalls` of any designs that lack safe rules.

    Examples
    --------
    >>> import poblrm
    >>> poblrm.check(poblrm.new()).warnings
    ()
    """
    findings = with_bar(review(content_of(project)), "Trying the designs")
    return Check(warnings=tuple(findings.warnings), shortfalls=findings.shortfalls)


def recommend(
    project: Project,
    *,
    design: str | None = None,
    cohorts: "Table | None" = None,
    columns: Mapping[str, str] | None = None,
) -> Recommendation:
    """Return the design's advice after the cohorts so far: the next combination, or a stop.

    Nothing is added to the trial's log.

    Parameters
    ----------
    project : Project
    design : str, optional
        The name of one of the project's designs. The default is the one that the trial runs under.
    cohorts : path or DataFrame, optional
        All the cohorts so far, in place of the project's: a CSV or XLSX listing, or a table with
        the same columns, such as "combination", "patients" and "dlts".
    columns : mapping of str to str, optional
        What some of the headings of `cohorts` mean. Each is a standard heading, or "ignore".

    Returns
    -------
    Recommendation
        The combination, with its reasons and each arm's estimates. Read its `warnings`: this
        function does not print them.

    Raises
    ------
    InputError
        If there is no such design, or the cohorts cannot be read.

    Examples
    --------
    >>> import pandas as pd
    >>> import poblrm
    >>> project = poblrm.load(poblrm.example("paper"))
    >>> table = pd.DataFrame({"combination": [1, 2, 5], "patients": 3, "dlts": [0, 0, 2]})
    >>> poblrm.recommend(project, cohorts=table).combination
    5
    """
    from poblrm.api.advice import public_recommendation

    content = content_of(project)
    read = reading(cohorts, content, columns)
    summary = conduct.recommendation_summary(
        content.grid,
        advise(content, design, read.cohorts if read else None),
        columns=read.meanings if read else {},
        remarks=read.remarks if read else (),
        decision="" if read else decision_words(content),
    )
    return public_recommendation(summary)


def pathways(
    project: Project,
    *,
    design: str | None = None,
    cohorts: "Table | None" = None,
    columns: Mapping[str, str] | None = None,
    ahead: int | None = None,
) -> "DataFrame":
    """Return each way that the next cohorts could end, with the design's advice after each.

    These are dose-transition pathways. Every cohort has the planned size, and follows the advice.

    Parameters
    ----------
    project : Project
    design : str, optional
        The name of one of the project's designs. The default is the one that the trial runs under.
    cohorts : path or DataFrame, optional
        All the cohorts so far, in place of the project's: a CSV or XLSX listing, or a table with
        the same columns, such as "combination", "patients" and "dlts".
    columns : mapping of str to str, optional
        What some of the headings of `cohorts` mean. Each is a standard heading, or "ignore".
    ahead : int, optional
        How many cohorts to look ahead, from 1 to 3. The default is the most that does not give
        too many pathways.

    Returns
    -------
    DataFrame
        A row for each pathway, and none if the trial has stopped. Its "dlts", "combinations" (the
        advice) and "tied" hold lists with an item for each cohort, as does "control_dlts" in a
        randomised trial. "stop" is the reason why the pathway ends the trial, if it does. "waits"
        says that it ends because pending outcomes would decide.

    Raises
    ------
    InputError
        If there is no such design, the cohorts cannot be read, or there are too many pathways.

    Examples
    --------
    >>> import poblrm
    >>> poblrm.pathways(poblrm.new(), ahead=1)["dlts"].tolist()
    [[0], [1], [2], [3]]
    """
    from pandas import DataFrame

    content = content_of(project)
    if read := reading(cohorts, content, columns):
        content = content.with_cohorts(read.cohorts)
    chosen = content.running_design if design is None else content.design(design)
    work = conduct.pathways(content, optional_whole("ahead", ahead), design=chosen)
    routes = conduct.routes(with_bar(work, "Following"))
    return DataFrame([conduct.route_summary(content.trial, route) for route in routes])


def scenarios(
    project: Project,
    *,
    gap: float | None = None,
    sample: int | None = None,
    random: int | None = None,
    seed: int | None = None,
) -> "DataFrame":
    """Return generated scenarios for the project's grid and target: true toxicities by arm.

    By default this is the full set. It has a scenario for each way in which the combinations that
    are on target can lie on the grid, and one in which all are too toxic.

    Parameters
    ----------
    project : Project
    gap : float, optional
        The step in toxicity between neighbouring combinations. The default is 0.1.
    sample : int, optional
        Return only so many of the full set, drawn by the seed.
    random : int, optional
        Return so many random scenarios instead. They take no `gap` or `sample`.
    seed : int, optional
        The default is the project's.

    Returns
    -------
    DataFrame
        A row for each scenario, indexed by name, and a column for each arm's number.
        `Project.with_scenarios` takes it.

    Raises
    ------
    InputError
        If an argument is out of range, or the full set is too large.

    Examples
    --------
    >>> import poblrm
    >>> poblrm.scenarios(poblrm.new("3x3")).shape
    (20, 9)
    """
    from poblrm.api.tables import toxicities

    content = content_of(project)
    generated = chosen_set(
        content,
        gap,
        sample=optional_whole("sample", sample),
        random=optional_whole("random", random),
        seed=optional_whole("seed", seed),
    )
    return toxicities(generated, content.arms)


def orderings(project: Project) -> Orderings:
    """Return how many order-scenarios the project's orderings cover, and sets that cover all.

    An order-scenario is a combination that is on target, with the set of those that are less toxic.
    An ordering covers it by listing just that set first, and the target next.

    Parameters
    ----------
    project : Project

    Returns
    -------
    Orderings
        The two counts, and two lists of orders that `Project.with_orderings` takes.

    Raises
    ------
    InputError
        If the grid is too large for the count, or needs more orderings than a project may hold.

    Examples
    --------
    >>> import poblrm
    >>> coverage = poblrm.orderings(poblrm.new("3x3"))
    >>> coverage.covered, coverage.order_scenarios, len(coverage.smallest)
    (24, 30, 6)
    """
    content = content_of(project)
    own_coverage = coverage(content.grid, content.orderings)
    return Orderings(
        order_scenarios=own_coverage.order_scenarios,
        covered=own_coverage.covered,
        smallest=tuple(each.order for each in smallest_covering(content.grid)),
        completed=tuple(each.order for each in completed_set(content.grid, content.orderings)),
    )
