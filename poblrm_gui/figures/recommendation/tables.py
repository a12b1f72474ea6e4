"""Tables of a trial and its recommendation, for the page and for reports."""

from collections.abc import Mapping, Sequence

from poblrm.conduct import Recommendation, Step, routes
from poblrm.project import Project
from poblrm.trial import Cohort
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.figures.recommendation.plots import ranked_orderings
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.table import Marks, Sheet

_MOST_RANKS = 12


def labelled(sheet: Sheet, *, supposed: bool) -> Sheet:
    """A what-if says so in its first header, which goes along when the table is copied."""
    if not (supposed and sheet.headers):
        return sheet
    return sheet._replace(headers=[f"What if: {sheet.headers[0]}", *sheet.headers[1:]])


def arm_table(project: Project, found: Recommendation) -> Sheet:
    scale, arms = project.trial.scale, found.arms
    lower, upper = map(numbers.exact, found.band)
    limit = numbers.exact(found.overdose_limit)
    risk = f"P(> {limit})"
    columns = {
        wording.brief_heading(project): [wording.brief(project, arm.combination) for arm in arms],
        "DLTs": [f"{arm.dlts}/{arm.patients}" for arm in arms],
        "Toxicity": [wording.with_interval(arm.toxicity) for arm in arms],
    }
    if project.trial.control:
        columns["Excess"] = [wording.with_interval(arm.excess) for arm in arms]
    chances = {
        "Under": [arm.bands.under for arm in arms],
        "In band": [arm.bands.within for arm in arms],
        "Over": [arm.bands.over for arm in arms],
    }
    if found.overdose_limit != found.band[1]:
        chances[risk] = [arm.p_overdose for arm in arms]
    for header, values in chances.items():
        columns[header] = [
            numbers.decimal(value if wording.on_scale(project, arm) else None)
            for arm, value in zip(arms, values, strict=True)
        ]
    columns["Status"] = [wording.status(found, arm.combination) for arm in arms]
    tips = {
        "DLTs": "Patients with a dose-limiting toxicity, over evaluable patients.",
        "Toxicity": "The estimated probability of a DLT, with its 95% credible interval.",
        "Excess": "The toxicity less the control's, with its 95% credible interval.",
        "Under": f"The probability that the {scale} is below {lower}.",
        "In band": f"The probability that the {scale} is between {lower} and {upper}.",
        "Over": f"The probability that the {scale} is above {upper}.",
        risk: f"The probability that the {scale} is above {limit}.",
    }
    chosen = [row for row, arm in enumerate(arms) if arm.combination == found.combination]
    return _sheet(columns, dict.fromkeys(chosen, "accent"), tips)


def arm_key(project: Project, found: Recommendation) -> str:
    return (
        "In brackets: 95% intervals. Under, In band and Over are the probabilities that the "
        f"{project.trial.scale} is below, within and above {wording.band_name(found)}."
    )


def ordering_table(project: Project, found: Recommendation) -> Sheet:
    """In the order of `ranked_orderings`."""
    rows, would = [], wording.would_recommend(found)
    for index in ranked_orderings(found):
        tied = len(found.tied_orderings) > 1 and index + 1 in found.tied_orderings
        note = "Tied" if tied else ""
        if index + 1 == found.ordering:
            note = "Selected by lot" if tied else "Selected"
        rows.append(
            (
                f"{index + 1}: {_order(found.orderings[index].order)}",
                numbers.decimal(found.ordering_probabilities[index]),
                wording.answer(project, found.by_ordering[index], wording.brief),
                note,
            )
        )
    tips = {
        "Probability": "How well the ordering fits the data, times its prior weight.",
        would: "The decision, with every rule applied, if this ordering were selected.",
    }
    return Sheet(
        ("Ordering, from least toxic", "Probability", would, "Status"),
        rows,
        {0: "accent"} if found.ordering else {},
        tips,
    )


def cohort_table(project: Project, cohorts: Sequence[Cohort]) -> Sheet:
    """Columns that no cohort uses are left out."""
    columns = {
        "Cohort": [str(number) for number, _ in enumerate(cohorts, 1)],
        "Date": [cohort.date.isoformat() if cohort.date else "" for cohort in cohorts],
        wording.brief_heading(project): [wording.brief(project, c.combination) for c in cohorts],
        "DLTs": [f"{cohort.dlts}/{cohort.patients}" for cohort in cohorts],
        "Control DLTs": [
            f"{cohort.control_dlts}/{cohort.control_patients}" if project.trial.control else ""
            for cohort in cohorts
        ],
        "Pending": [str(cohort.pending or "") for cohort in cohorts],
        "Control pending": [str(cohort.control_pending or "") for cohort in cohorts],
        "Not evaluable": [str(cohort.not_evaluable or "") for cohort in cohorts],
        "Backfill": ["Yes" * cohort.backfill for cohort in cohorts],
        "Reason for overruling": [" ".join(cohort.override_reason.split()) for cohort in cohorts],
        "Note": [" ".join(cohort.note.split()) for cohort in cohorts],
    }
    tips = {"DLTs": "Patients with a dose-limiting toxicity, over evaluable patients."}
    return _sheet({header: cells for header, cells in columns.items() if any(cells)}, {}, tips)


def reasonable_key(found: Recommendation) -> str:
    return (
        "Also reasonable: open, not likely to be an overdose, and at least half as likely as the "
        f"selection to lie in the target band of {wording.band_name(found)}."
    )


def pathway_table(project: Project, steps: Sequence[Step]) -> Sheet:
    """A row for each pathway, with each cohort's outcome and the decision after it."""
    rows = [
        [
            text
            for step in route
            for text in (
                wording.outcome(step.cohort),
                f"{wording.step_move(project, step)}  {wording.step_answer(project, step)}",
            )
        ]
        for route in routes(steps)
    ]
    sheet = pathway_sheet(project, rows)
    if not steps:
        return sheet
    first = f"{sheet.headers[0]} on {project.grid.label(steps[0].cohort.combination)}"
    return sheet._replace(headers=[first, *sheet.headers[1:]])


def pathway_sheet(project: Project, rows: Sequence[list[str]]) -> Sheet:
    """Heads rows that have an outcome and a decision for each cohort ahead."""
    width, first = max(map(len, rows), default=0), len(project.conduct.cohorts) + 1
    headers = [
        header
        for number in range(first, first + width // 2)
        for header in (f"Cohort {number}", f"After cohort {number}")
    ]
    return Sheet(headers, [row + [""] * (width - len(row)) for row in rows])


def _order(order: Sequence[int]) -> str:
    return " < ".join(map(str, order[:_MOST_RANKS])) + " …" * (len(order) > _MOST_RANKS)


def _sheet(columns: dict[str, list[str]], marks: Marks, tips: Mapping[str, str]) -> Sheet:
    return Sheet(list(columns), list(zip(*columns.values(), strict=True)), marks, tips)
