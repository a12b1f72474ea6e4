"""A protocol's table of hypothetical data: what a design would advise after made-up cohorts.

The design says how many DLTs each cohort has. Each cohort is given the combination that the design
advised for it.

A DLT is a dose-limiting toxicity. The figures in a row are the advised combination's estimated
toxicity, and its probabilities of lying under, in and over the target band, a range round the
target.
"""

from collections.abc import Generator

from poblrm.decision import Assessment, Policy
from poblrm.grid import Grid
from poblrm.methods import Design, Hypothetical
from poblrm.progress import Progress
from poblrm.project import Project
from poblrm.trial import Cohort
from poblrm.values import ClauseTable

_HEADERS = ("Cohorts (DLTs/patients)", "Next", "Mean", "P(under)", "P(target)", "P(over)")
_NO_FIGURES = ("–", "–", "–", "–")


def hypothetical_table(
    project: Project, design: Design
) -> Generator[Progress, None, ClauseTable | None]:
    """Return the table, or None for a method that asks for no such table."""
    trials = list(design.hypotheticals(project.setup(design)))
    rows = []
    for done, hypothetical in enumerate(trials):
        yield Progress(done, len(trials))
        rows.append(_row(project, hypothetical))
    caption = (
        "Hypothetical data, and what the design would advise. Each cohort has the combination "
        "that was advised for it. The figures are those of the next combination."
    )
    # Trials that stop early can come to the same row.
    return ClauseTable(caption, _HEADERS, list(dict.fromkeys(rows))) if rows else None


def _row(project: Project, hypothetical: Hypothetical) -> tuple[str, ...]:
    """Run one made-up trial until its cohorts are used up or it stops, and return its row."""
    policy = Policy(project, hypothetical.design)
    size = project.trial.cohort_size
    # Only the last assessment's figures are printed, so only it is made to full accuracy.
    assessment = Assessment(policy, policy.start(), fine=not hypothetical.dlts)
    given: list[str] = []
    for dlts in hypothetical.dlts:
        combination = assessment.combinations[0]
        if combination is None or assessment.stops[0]:
            break
        given.append(f"{_doses(project.grid, combination)}: {dlts}/{size}")
        cohort = Cohort(combination=combination, patients=size, dlts=dlts)
        is_last = len(given) == len(hypothetical.dlts)
        assessment = Assessment(policy, policy.after(assessment.states, cohort), fine=is_last)

    data = f"{'; '.join(given)}. {hypothetical.words}".strip()
    combination = assessment.combinations[0]
    stop = assessment.stops[0]
    if combination is None:
        assert stop is not None
        return data, f"Stop ({stop.label.lower()})", *_NO_FIGURES
    doses = _doses(project.grid, combination)
    mean, bands = assessment.estimate_and_bands(combination)
    figures = (f"{figure:.3f}" for figure in (mean, *bands))
    return data, f"Select {doses}" if stop else doses, *figures


def _doses(grid: Grid, combination: int) -> str:
    """Return a combination's doses without the drugs' names, such as "200 mg + 10 mg"."""
    levels = zip(grid.factors, grid.cells[combination - 1], strict=True)
    return " + ".join(factor.label(level) for factor, level in levels)
