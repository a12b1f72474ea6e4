"""The public functions that tune a design. Each gives the same as the command of its name.

Neither changes the project that it is given. Each returns a copy, in which the search's result has
replaced the design only if it held up in a validation on fresh patients.
"""

from collections.abc import Iterable
from typing import Literal, cast

from poblrm import tuning
from poblrm.api.arguments import optional_whole, whole
from poblrm.api.project import Project, content_of, public_project
from poblrm.api.results import Calibration, Optimisation
from poblrm.errors import InputError, Problem
from poblrm.limits import DEFAULT_TRIALS
from poblrm.progress import with_bar
from poblrm.project import ScenarioChoice


def optimise(
    project: Project,
    *,
    design: str | None = None,
    trials: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    hold_toxicities: bool = False,
    force: bool = False,
) -> Optimisation:
    """Search for a better prior and orderings, and validate them beside the start and BOIN.

    The start is the design as it is now. Its rules are never changed.

    Parameters
    ----------
    project : Project
        It must have scenarios. An optimisation that it holds is resumed, if that still applies.
    design : str, optional
        The name of the design to optimise. By default, the project's own choice.
    trials : int, optional
        The simulated trials in each scenario of the validation, at least 100. The search scales
        with it. The default is 10,000 for up to 20 scenarios, and falls in proportion for more,
        to no less than 1,000.
    seed : int, optional
        By default, the project's. The validation uses the next seed.
    workers : int, optional
        The number of threads. By default, one for each core. The result does not depend on it.
    hold_toxicities : bool, default False
        Keep the parameters that set the prior toxicities, such as the skeleton, and tune the rest.
        Even when they are free, the first combination's prior toxicity is not put above the target,
        or above the start's if that is higher.
    force : bool, default False
        Use the search's result even if the verdict is to keep the start, as the command's
        `--force` does.

    Returns
    -------
    Optimisation
        The verdict, and a copy of the project with the design to use, which may be the start.

    Raises
    ------
    InputError
        If an argument is not valid, the project has no scenarios, or the design has no prior.

    See Also
    --------
    calibrate : The paper's searches, which maximise correct selection alone.

    Notes
    -----
    A design is judged by four means over the scenarios: the probability of correct selection, the
    share of patients treated at an overdose, the share of trials that select an overdose, and
    correct stops. The search, by CMA-ES [1]_, raises the first, with steep penalties for falling
    behind the start in any. Its result is adopted only if, on fresh patients, it is clearly better
    than the start in one of them, by over half a point, and clearly worse in none (correct stops
    may be half a point behind). In no one scenario may it clearly lose over ten points of correct
    selection, or half. It must not clearly lose over a point in 300 random scenarios. And it must
    draw no more warnings than the start from the design check, which follows made-up trials.

    References
    ----------
    .. [1] N. Hansen, "The CMA Evolution Strategy: A Tutorial", arXiv:1604.00772, 2016.
    """
    # Imported here to keep pandas out of the program's start.
    from poblrm.api.tables import public_simulation

    content = content_of(project)
    force = _switch("force", force)
    begun = tuning.begin_optimisation(
        content,
        design,
        optional_whole("trials", trials),
        optional_whole("seed", seed),
        hold_toxicities=_switch("hold_toxicities", hold_toxicities),
    )
    work = tuning.optimise_design(content, begun, optional_whole("workers", workers))
    finished = with_bar(work, "Optimising")
    adoption = tuning.adopt(tuning.with_run(content, finished), finished, force=force)

    assert finished.validation is not None
    results = finished.validation.results
    roles = ("optimised", "start", "boin")[: len(results.designs)]
    role_to_use = "optimised" if adoption.adopted else "start"
    return Optimisation(
        design=adoption.project.design(finished.design_name).model_dump(mode="json"),
        adopted=adoption.adopted,
        verdict=tuple(tuning.verdict_of(finished.validation).sentences),
        validation=public_simulation(results, roles.index(role_to_use), finished.design_name),
        compared={role: public_simulation(results, index) for index, role in enumerate(roles)},
        project=public_project(adoption.project, after=project),
    )


def calibrate(
    project: Project,
    *,
    design: str | None = None,
    method: Literal["cyclic", "grid", "race"] = "cyclic",
    scenarios: str | Iterable[str] = "ben2",
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    workers: int | None = None,
    alpha: float | None = None,
    overdose_cap: float | None = None,
    force: bool = False,
) -> Calibration:
    """Search the project's grids for a design's operational prior, and validate the winner.

    A parameter's grid is the values to try for it, and a point is one value for each parameter.

    Parameters
    ----------
    project : Project
        It must have scenarios. Its `calibration` key may set the values to try and the start.
    design : str, optional
        The name of the design to calibrate. By default, the project's own choice.
    method : {"cyclic", "grid", "race"}, default "cyclic"
        "cyclic" tries one parameter at a time, and is Algorithm 2 of the paper [1]_. "grid" gives
        every point all the trials. "race" starts every point on a few, and drops those that fall
        clearly behind.
    scenarios : str or iterable of str, default "ben2"
        The scenarios to search on: "all", a subset, or a list of scenarios' names. The subsets
        "ben2" and "ben4" are the easiest and hardest for the benchmark. "pos2", "pos4" and "pos5"
        have the target at places along the grid's diagonal. A small subset can mislead badly.
    trials : int, default 10000
        The simulated trials of each point in each scenario, and of the validation.
    seed : int, optional
        By default, the project's. The validation uses the next seed.
    workers : int, optional
        The number of threads. By default, one for each core. The result does not depend on it.
    alpha : float, optional
        The significance level at which the cyclic search moves, or the race drops a point. By
        default it is the project's, or 0.05.
    overdose_cap : float, optional
        The largest share of patients treated at an overdose, as a mean over all scenarios.
    force : bool, default False
        Put the calibrated prior into the returned project even if it validates worse than the
        design's own, as the command's `--force` does.

    Returns
    -------
    Calibration
        The prior that was found, its validation, and a copy of the project. `adopted` says whether
        the design in that copy has the prior. Any objection to it is the last of the `warnings`.

    Raises
    ------
    InputError
        If an argument is not valid, there is nothing to tune, or the search would be too large.

    See Also
    --------
    optimise : A continuous search that also guards safety.

    Notes
    -----
    The search maximises the geometric mean, over its scenarios, of the probability of correct
    selection. The winner is then run on fresh patients in all scenarios, beside the design's own
    prior, and is adopted only if its mean is no lower. The one exception is a winner that treats
    fewer patients at an overdose, when the design's own prior breaks `overdose_cap`.

    References
    ----------
    .. [1] Chen and Mozgunov, "Partial Ordering Bayesian Logistic Regression Model for Phase I
       Combination Trials and Computationally Efficient Approach to Operational Prior
       Specification", arXiv:2409.10352.
    """
    # Imported here to keep pandas out of the program's start.
    from poblrm.api.tables import public_simulation

    content = content_of(project)
    force = _switch("force", force)
    search = tuning.plan_search(
        content,
        design,
        method=method,
        scenarios=cast(
            ScenarioChoice, scenarios if isinstance(scenarios, str) else tuple(scenarios)
        ),
        trials=whole("trials", trials),
        seed=optional_whole("seed", seed),
        alpha=alpha,
        overdose_cap=overdose_cap,
    )
    work = tuning.calibrate(content, search, optional_whole("workers", workers))
    findings = with_bar(work, "Calibrating")
    adoption = tuning.adopt(content, findings.run, force=force)

    warnings = tuning.warnings(findings.run)
    if adoption.objection:
        warnings.append(adoption.objection)
    return Calibration(
        design=search.design,
        best=dict(findings.best),
        scenarios=findings.run.scenarios,
        evaluations=findings.evaluations,
        warnings=tuple(warnings),
        validation=public_simulation(findings.validation, 0, search.design),
        project=public_project(adoption.project, after=project),
        adopted=adoption.adopted,
    )


def _switch(name: str, value: object) -> bool:
    """Return the argument `name` as a boolean. Text is refused, since any would count as true."""
    if value not in (True, False):
        raise InputError([Problem((name,), f"must be True or False, not {value!r}")])
    return bool(value)
