"""The one description of a recommendation, for all who show it.

`recommendation_summary` is the command's JSON and the Python API's result. `arm_columns` and
`ordering_rows` are the tables that the command prints, the window shows and the reports export.
Each of those only formats what it is given here.

An *arm* is a combination or the control. The target *band* is a range of toxicity round the target.
An *ordering* lists the combinations from least to most toxic. An outcome is *pending* if it is not
yet known.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from poblrm.conduct.recommendation import Arm, Recommendation
from poblrm.decision import Interval
from poblrm.grid import Grid, Ordering
from poblrm.methods import band_words, limit_words
from poblrm.trial import Trial


class Column(NamedTuple):
    """One column of the table that has a row for each arm."""

    heading: str
    meaning: str
    """A sentence that explains the column, or ""."""
    cells: Sequence[str | float | Interval | None]
    """A cell for each arm, any control first. None stands where an arm has no such figure."""


class OrderingRow(NamedTuple):
    """One ordering's line in the table of orderings."""

    number: int
    """The ordering's place in the design's list, from 1."""
    ordering: Ordering
    probability: float
    answer: int | None
    """The combination that it would recommend, or None if it would select nothing."""
    status: str
    """"Selected", "Selected by lot", "Tied" or ""."""


def recommendation_summary(
    grid: Grid,
    recommendation: Recommendation,
    *,
    columns: Mapping[str, str],
    remarks: Sequence[str],
    decision: str,
) -> dict[str, Any]:
    """Return a recommendation under its public keys, which may be added to and never changed.

    `columns` and `remarks` say how a listing was read, if the cohorts came from one. `decision` is
    the committee's standing decision in words, if it has made one.
    """
    return {
        "design": recommendation.design,
        "combination": recommendation.combination,
        "tied": recommendation.tied,
        "stop": recommendation.stop.value if recommendation.stop else None,
        "reasons": recommendation.reasons,
        "close_calls": recommendation.close_calls,
        "warnings": recommendation.warnings,
        "headline": recommendation.headline,
        "shortfall": recommendation.shortfall or None,
        "pending": _pending_summary(recommendation),
        "ordering": recommendation.ordering,
        "ordering_probabilities": recommendation.ordering_probabilities,
        "pseudo_prior": recommendation.pseudo_prior,
        "arms": [_arm_summary(grid, arm) for arm in recommendation.arms],
        "columns": dict(columns),
        "remarks": tuple(remarks),
        "decision": decision or None,
    }


def _pending_summary(recommendation: Recommendation) -> dict[str, object]:
    """Return the pending outcomes' keys. With none pending, there is just one possible answer."""
    pending = recommendation.pending
    stops_now = bool(recommendation.stop and recommendation.stop.for_toxicity)
    return {
        "patients": pending.patients if pending else 0,
        "combinations": pending.combinations if pending else (recommendation.combination,),
        "can_decide": not recommendation.waits,
        "may_stop": pending.may_stop if pending else stops_now,
        "complete": pending.complete if pending else True,
    }


def _arm_summary(grid: Grid, arm: Arm) -> dict[str, object]:
    """Return one arm's public keys. Its figures are None if the method has no estimate for it.

    `p_under` and `p_target` are averaged over the orderings. The `deciding_` keys hold the same
    probabilities as the decision used them, which may be under one ordering.
    """

    def known(figures: Mapping[str, float]) -> dict[str, float | None]:
        # JSON has no NaN.
        return {key: value if arm.estimated else None for key, value in figures.items()}

    averaged = arm.averaged
    return {
        "combination": arm.combination,
        "label": grid.label(arm.combination),
        "patients": arm.patients,
        "dlts": arm.dlts,
        **known(arm.toxicity._asdict() | {"p_overdose": arm.p_overdose}),
        "admissible": arm.admissible,
        **known({"p_under": averaged.bands.under, "p_target": averaged.bands.within}),
        "excess": arm.excess._asdict() if arm.excess else None,
        "averaged": known(averaged.toxicity._asdict() | {"p_overdose": averaged.p_overdose}),
        "excluded_by": [exclusion.rule for exclusion in arm.exclusions],
        **known({"deciding_p_under": arm.bands.under, "deciding_p_target": arm.bands.within}),
    }


def arm_columns(trial: Trial, recommendation: Recommendation) -> list[Column]:
    """Return the table of arms, apart from the column that names them."""
    arms = recommendation.arms

    def chance(heading: str, event: str, probabilities: Sequence[float]) -> Column:
        cells = [
            probability if arm.on_scale(excess=trial.excess) else None
            for arm, probability in zip(arms, probabilities, strict=True)
        ]
        return Column(heading, f"The probability that the {trial.scale} is {event}.", cells)

    columns = [
        Column(
            "DLTs",
            "Patients with a dose-limiting toxicity, over evaluable patients.",
            [f"{arm.dlts}/{arm.patients}" for arm in arms],
        ),
        Column(
            "Toxicity",
            "The estimated probability of a DLT, with its 95% credible interval.",
            [arm.on_scale(excess=False) for arm in arms],
        ),
    ]
    if trial.control:
        meaning = "The toxicity less the control's, with its 95% credible interval."
        columns.append(Column("Excess", meaning, [arm.excess for arm in arms]))
    lower, upper = map(limit_words, recommendation.band)
    columns += [
        chance("Under", f"below {lower}", [arm.bands.under for arm in arms]),
        chance("In band", f"between {lower} and {upper}", [arm.bands.within for arm in arms]),
        chance("Over", f"above {upper}", [arm.bands.over for arm in arms]),
    ]
    if recommendation.overdose_limit != recommendation.band[1]:
        limit = limit_words(recommendation.overdose_limit)
        columns.append(chance(f"P(> {limit})", f"above {limit}", [arm.p_overdose for arm in arms]))
    statuses = [recommendation.status(arm.combination) for arm in arms]
    return [*columns, Column("Status", "", statuses)]


def arm_key(trial: Trial, recommendation: Recommendation) -> str:
    """Return the note that explains the table of arms."""
    return (
        "In brackets: 95% intervals. Under, In band and Over are the probabilities that the "
        f"{trial.scale} is below, within and above {band_words(recommendation.band)}."
    )


def ordering_rows(recommendation: Recommendation) -> list[OrderingRow]:
    """Return the table of orderings, in the design's own order."""
    was_drawn = len(recommendation.tied_orderings) > 1
    rows = []
    for index, ordering in enumerate(recommendation.orderings):
        number = index + 1
        status = ""
        if number == recommendation.ordering:
            status = "Selected by lot" if was_drawn else "Selected"
        elif number in recommendation.tied_orderings:
            status = "Tied"
        probability = recommendation.ordering_probabilities[index]
        answer = recommendation.by_ordering[index]
        rows.append(OrderingRow(number, ordering, probability, answer, status))
    return rows
