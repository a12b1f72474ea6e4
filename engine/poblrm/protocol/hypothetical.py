"""What a design would advise after made-up cohorts, each given the dose that it had advised."""

from collections.abc import Generator

import numpy as np

from poblrm.decision import STOPS, Policy
from poblrm.methods import Design, Hypothetical, Tails
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.trial import NOBODY, Outcomes
from poblrm.values import ClauseTable

_HEADERS = ("Cohorts (DLTs/patients)", "Next", "Mean", "P(under)", "P(target)", "P(over)")


def hypothetical_table(
    project: Project, design: Design
) -> Generator[Progress, None, ClauseTable | None]:
    """None for a method that asks for no such table."""
    cases, rows = list(design.hypotheticals(project.setup(design))), []
    for done, case in enumerate(cases):
        yield Progress(done, len(cases))
        rows.append(_row(project, case))
    caption = (
        "Hypothetical data, and what the design would advise. Each cohort has the combination "
        "that was advised for it. The figures are those of the next combination."
    )
    return ClauseTable(caption, _HEADERS, list(dict.fromkeys(rows))) if rows else None


def _row(project: Project, case: Hypothetical) -> tuple[str, ...]:
    policy, grid, size = Policy(project, case.design), project.grid, project.trial.cohort_size
    state, first, seeds = policy.start(), np.array([0]), np.array([project.seed], np.uint64)
    given = []
    for dlts in (*case.dlts, None):
        fit = policy.fit(state)
        arms, (code,), orderings = policy.decide(state, fit, first, seeds, fine=dlts is None)
        doses = ""
        if arms[0] != NOBODY:
            cell = grid.cells[project.arms[arms[0]] - 1]
            doses = " + ".join(f.label(at) for f, at in zip(grid.factors, cell, strict=True))
        if dlts is None or code:
            break
        given.append(f"{doses}: {dlts}/{size}")
        outcome = Outcomes(arms, first + size, first + dlts, first, first)
        state, _ = policy.advance(state, first, outcome)
    data, stop = f"{'; '.join(given)}. {case.words}".strip(), STOPS[code]
    if stop and not doses:
        return data, f"Stop ({stop.label.lower()})", *"––––"
    mean = fit.estimates(first, orderings, fine=True)[0, arms[0]]
    tails = Tails(np.repeat(arms, 2), np.array(policy.aim.band))
    lower, upper = fit.exceedance(first, orderings, tails, fine=True)[0]
    figures = (f"{each:.3f}" for each in (mean, 1 - lower, lower - upper, upper))
    return data, f"Select {doses}" if stop else doses, *figures
