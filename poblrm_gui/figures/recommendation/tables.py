"""Tables of a trial and its recommendation, for the page and for reports."""

from collections.abc import Mapping, Sequence

from poblrm.conduct import Interval, Recommendation, Step, arm_columns, ordering_rows, routes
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
    """Return the engine's table of arms, with the chosen arm's row marked."""
    names = [wording.brief(project, arm.combination) for arm in found.arms]
    texts = {wording.brief_heading(project): names}
    tips = {}
    for column in arm_columns(project.trial, found):
        texts[column.heading] = [_cell_text(cell) for cell in column.cells]
        if column.meaning:
            tips[column.heading] = column.meaning
    chosen = [row for row, arm in enumerate(found.arms) if arm.combination == found.combination]
    return _sheet(texts, dict.fromkeys(chosen, "accent"), tips)


def _cell_text(cell: str | float | Interval | None) -> str:
    if isinstance(cell, Interval):
        return wording.with_interval(cell)
    return cell if isinstance(cell, str) else numbers.decimal(cell)


def ordering_table(project: Project, found: Recommendation) -> Sheet:
    """Return the engine's table of orderings, with the most probable first."""
    in_design_order = ordering_rows(found)
    ranked = [in_design_order[index] for index in ranked_orderings(found)]
    rows = [
        (
            f"{row.number}: {_order(row.ordering.order)}",
            numbers.decimal(row.probability),
            wording.answer(project, row.answer, wording.brief),
            row.status,
        )
        for row in ranked
    ]
    would = wording.would_recommend(found)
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
