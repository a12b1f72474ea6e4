"""Tables of a trial and its recommendation, for the Conduct page and for reports.

Each is a `Sheet`: headers and rows of text, with any marked rows and any tooltips by header. The
engine says what is in the tables of arms and of orderings, and they are only formatted here.

An *arm* is a combination or the control. An *ordering* lists the combinations from least to most
toxic. A *pathway* is one run of outcomes for the next few cohorts, with the advice after each.
"""

from collections.abc import Mapping, Sequence

from poblrm.conduct import Interval, Recommendation, Step, arm_columns, ordering_rows, routes
from poblrm.methods import band_words
from poblrm.project import Project
from poblrm.trial import Cohort
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.figures.recommendation.plots import ranked_orderings
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.table import Marks, Sheet

_MOST_PLACES_SHOWN = 12
"""An ordering of more combinations than this is cut short, to fit its column."""


def labelled(sheet: Sheet, *, supposed: bool) -> Sheet:
    """Return the table, with "What if" in its first header if the trial is only `supposed`.

    A header goes along when the table is copied, so the copy cannot pass for the real trial's.
    """
    if not (supposed and sheet.headers):
        return sheet
    return sheet._replace(headers=[f"What if: {sheet.headers[0]}", *sheet.headers[1:]])


def arm_table(project: Project, recommendation: Recommendation) -> Sheet:
    """Return the engine's table of arms, with the chosen arm's row marked."""
    arms = [arm.combination for arm in recommendation.arms]
    columns = {wording.brief_heading(project): [wording.brief(project, arm) for arm in arms]}
    tips = {}
    for column in arm_columns(project.trial, recommendation):
        columns[column.heading] = [_cell_text(cell) for cell in column.cells]
        if column.meaning:
            tips[column.heading] = column.meaning
    chosen_rows = [row for row, arm in enumerate(arms) if arm == recommendation.combination]
    return _from_columns(columns, marks=dict.fromkeys(chosen_rows, "accent"), tips=tips)


def _cell_text(cell: str | float | Interval | None) -> str:
    """Return a cell as text. None, for a figure that the arm lacks, becomes a dash."""
    if isinstance(cell, Interval):
        return wording.with_interval(cell)
    return cell if isinstance(cell, str) else numbers.decimal(cell)


def ordering_table(project: Project, recommendation: Recommendation) -> Sheet:
    """Return the engine's table of orderings: any selected one first, then the most probable."""
    in_design_order = ordering_rows(recommendation)
    ranked = [in_design_order[index] for index in ranked_orderings(recommendation)]
    rows = [
        (
            f"{row.number}: {_order_text(row.ordering.order)}",
            numbers.decimal(row.probability),
            wording.answer(project, row.answer, wording.brief),
            row.status,
        )
        for row in ranked
    ]
    answer_header = wording.ordering_answer_heading(recommendation)
    return Sheet(
        headers=("Ordering, from least toxic", "Probability", answer_header, "Status"),
        rows=rows,
        marks={0: "accent"} if recommendation.ordering else {},
        tips={
            "Probability": "How well the ordering fits the data, times its prior weight.",
            answer_header: "The decision, with every rule applied, if this ordering were selected.",
        },
    )


def _order_text(order: Sequence[int]) -> str:
    """Return such text as "1 < 2 < 4 < 3"."""
    text = " < ".join(map(str, order[:_MOST_PLACES_SHOWN]))
    return f"{text} …" if len(order) > _MOST_PLACES_SHOWN else text


def cohort_table(project: Project, cohorts: Sequence[Cohort]) -> Sheet:
    """Return a table with a row for each cohort. Columns that no cohort uses are left out."""
    columns = {
        "Cohort": [str(number) for number in range(1, len(cohorts) + 1)],
        "Date": [cohort.date.isoformat() if cohort.date else "" for cohort in cohorts],
        wording.brief_heading(project): [
            wording.brief(project, cohort.combination) for cohort in cohorts
        ],
        "DLTs": [f"{cohort.dlts}/{cohort.patients}" for cohort in cohorts],
        "Control DLTs": [
            f"{cohort.control_dlts}/{cohort.control_patients}" if project.trial.control else ""
            for cohort in cohorts
        ],
        "Pending": [_blank_if_zero(cohort.pending) for cohort in cohorts],
        "Control pending": [_blank_if_zero(cohort.control_pending) for cohort in cohorts],
        "Not evaluable": [_blank_if_zero(cohort.not_evaluable) for cohort in cohorts],
        "Backfill": ["Yes" if cohort.backfill else "" for cohort in cohorts],
        "Reason for overruling": [_on_one_line(cohort.override_reason) for cohort in cohorts],
        "Note": [_on_one_line(cohort.note) for cohort in cohorts],
    }
    used = {header: cells for header, cells in columns.items() if any(cells)}
    tips = {"DLTs": "Patients with a dose-limiting toxicity, over evaluable patients."}
    return _from_columns(used, marks={}, tips=tips)


def _blank_if_zero(count: int) -> str:
    return str(count) if count else ""


def _on_one_line(text: str) -> str:
    return " ".join(text.split())


def reasonable_key(recommendation: Recommendation) -> str:
    """Return the note that says what "Also reasonable" means at the end of a trial."""
    return (
        "Also reasonable: open, not likely to be an overdose, and at least half as likely as the "
        f"selection to lie in the target band of {band_words(recommendation.band)}."
    )


def pathway_table(project: Project, steps: Sequence[Step]) -> Sheet:
    """Return a row for each pathway, with each future cohort's outcome and the advice after it.

    `steps` are the outcomes of the next cohort, each of which leads on to those that follow it.
    """
    rows = []
    for route in routes(steps):
        row = []
        for step in route:
            row.append(wording.outcome(step.cohort))
            row.append(f"{wording.step_move(project, step)}  {wording.step_answer(project, step)}")
        rows.append(row)
    sheet = pathway_sheet(project, rows)
    if not steps:
        return sheet
    # No cell says what the first cohort is given, so its header does.
    first_header = f"{sheet.headers[0]} on {project.grid.label(steps[0].cohort.combination)}"
    return sheet._replace(headers=[first_header, *sheet.headers[1:]])


def pathway_sheet(project: Project, rows: Sequence[list[str]]) -> Sheet:
    """Return a table of rows that have two cells for each future cohort: outcome, then advice.

    The row of a pathway that ends early is filled out with blanks.
    """
    width = max(map(len, rows), default=0)
    next_number = len(project.conduct.cohorts) + 1
    headers = []
    for number in range(next_number, next_number + width // 2):
        headers += [f"Cohort {number}", f"After cohort {number}"]
    return Sheet(headers, [row + [""] * (width - len(row)) for row in rows])


def _from_columns(columns: dict[str, list[str]], marks: Marks, tips: Mapping[str, str]) -> Sheet:
    """Return the table whose cells are given column by column, under their headers."""
    rows = list(zip(*columns.values(), strict=True))
    return Sheet(list(columns), rows, marks, tips)
