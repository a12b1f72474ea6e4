"""The made-up data for which a BLRM's protocol shows what the design would advise.

They cover early DLTs, late decisions, and news from another trial that conflicts with this one.
Only the outcomes are given here. Each cohort is later put on the combination that is advised.

The BLRM is the Bayesian logistic regression model on real doses, and a DLT is a dose-limiting
toxicity. A *run* is a made-up trial's first cohorts, given as the DLTs in each. So (0, 2) is a
cohort with no DLT and then one with two. The runs, and the news of 4 DLTs in 6, are only
illustrations.
"""

from collections.abc import Iterator

from poblrm.methods.blrm.doses import levels_of
from poblrm.methods.blrm.specification import BlrmSpecification
from poblrm.methods.blrm.values import HistoryRow
from poblrm.methods.design import Hypothetical
from poblrm.trial import Setup


def hypotheticals(design: BlrmSpecification, setup: Setup) -> Iterator[Hypothetical]:
    """Yield runs of this trial's own cohorts, then one piece of outside news about each drug."""
    for dlts in _runs_of_cohorts(setup.trial.cohort_size):
        yield Hypothetical(design, dlts)

    levels = levels_of(setup.grid)
    for index, factor in enumerate(setup.grid.factors):
        # The news is of the drug's second dose above 0, or of its only one.
        given = [level for level, dose in enumerate(levels[index]) if dose > 0]
        level = given[1] if len(given) > 1 else given[0]
        doses = [0.0] * len(design.drugs)
        doses[index] = levels[index][level]
        news = HistoryRow(doses=tuple(doses), patients=6, dlts=4)
        # The copy is not validated, so the extra row is allowed even if the history is full.
        informed = design.model_copy(update={"history": (*design.history, news)})
        words = f"Another trial reports 4/6 on {factor.name} {factor.label(level)} alone."
        yield Hypothetical(informed, (0, 0), words)


def _runs_of_cohorts(cohort_size: int) -> list[tuple[int, ...]]:
    """Return the DLTs in each cohort of each run. None is repeated, or impossible at this size."""
    runs = [
        (0,),
        (1,),
        (2,),
        (cohort_size,),
        (0, 0),
        (0, 1),
        (0, 2),
        (1, 0),
        (1, 1),
        (0, 0, 0),
        (0, 0, 2),
        (0, 0, 0, 1, 0, 1),
        (0, 0, 0, 1, 2, 1),
        (0, 0, 0, 0, 0, 0),
    ]
    return [dlts for dlts in dict.fromkeys(runs) if max(dlts) <= cohort_size]
