"""The trial's data in the meeting report: in brief for its first page, and cohort by cohort.

An arm is a combination, numbered from 1, or the control, which has the number 0. A *pending*
patient's outcome is not yet known. A *backfill* cohort is an extra one at a lower dose, which no
advice or decision is for. A cohort's *listing* names its patients.

A DLT is a dose-limiting toxicity. The *target band* is a range of toxicity round the target.
"""

from collections.abc import Iterator, Mapping, Sequence

from poblrm.conduct import Arm, Decided, Recommendation, days_of
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.record import course_text
from poblrm.trial import Cohort
from poblrm_gui.figures.recommendation import history, pending, plots, tables, wording
from poblrm_gui.reports import parts
from poblrm_gui.reports.meeting.estimates import plot_figure
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Table, shortened
from poblrm_gui.theme.colours import Colour
from poblrm_gui.widgets.numbers import percent

_DLT_NOTE = "DLTs are patients with a dose-limiting toxicity, over evaluable patients."
_MOST_COLUMNS = 12
"""A grid whose first factor has more levels is too wide for a table."""
_LONGEST_PATIENT_LIST = 120
"""The most characters of the pending patients' identifiers, to spare the first page."""


def arm_summary(
    project: Project, recommendation: Recommendation, *, with_estimates: bool, with_table: bool
) -> Iterator[Block]:
    """Yield the first page's account of the data: how far the trial has come, and a table.

    With estimates, the table has a row for each arm. Without them it is a smaller one, in the shape
    of the grid, and `with_table` says whether to give even that.
    """
    if not project.conduct.cohorts:
        yield Paragraph("No cohort has been entered. The figures come from the prior alone.")
        return
    text = _progress_text(project, recommendation)
    arms = _arms_in_use(project, recommendation)
    if with_estimates:
        yield Paragraph(text)
        yield _table_by_arm(project, recommendation, arms)
    elif with_table and project.grid.shape[0] <= _MOST_COLUMNS:
        yield Paragraph(f"{text} DLTs over evaluable patients:")
        yield _table_as_grid(project, recommendation, arms)
    else:
        yield Paragraph(f"{text} The section “Data” lists the cohorts.")


def pending_blocks(
    project: Project, recommendation: Recommendation, *, with_table: bool
) -> Iterator[Block]:
    """Yield where any outcomes are pending and, `with_table`, what they could lead to."""
    if not recommendation.pending:
        return
    identifiers = [
        patient.identifier
        for cohort in project.conduct.cohorts
        for patient in cohort.listing
        if patient.outcome == "pending"
    ]
    text = pending.pending_heading(recommendation.pending)
    # The patients are named only if the listings name them all.
    if len(identifiers) == recommendation.pending.patients:
        text += f" ({shortened(', '.join(identifiers), _LONGEST_PATIENT_LIST)})"
    yield Paragraph(f"{text}.")
    if with_table:
        sheet = pending.ending_table(project, recommendation.pending)
        if sheet.rows:
            yield parts.table_of(sheet, caption="")


def cohort_blocks(project: Project, recommendation: Recommendation) -> Iterator[Block]:
    """Yield the section "Data": a table of the cohorts, the remarks on each, and a plot."""
    cohorts = project.conduct.cohorts
    if not cohorts:
        return
    yield Heading("Data")
    yield _cohort_table(project, recommendation)
    # `days_of` gives what the log holds from before each cohort, such as the committee's decision.
    for number, (cohort, day) in enumerate(zip(cohorts, days_of(project), strict=True), 1):
        yield from _cohort_remarks(project, number, cohort, day.decided)
    yield _history_figure(project, recommendation)


def _pending_by_arm(recommendation: Recommendation) -> Mapping[int, int]:
    """Return the number of pending patients, for each arm that has any."""
    return recommendation.pending.by_arm if recommendation.pending else {}


def _progress_text(project: Project, recommendation: Recommendation) -> str:
    """Return the sentences on how far the trial has come, and on its last cohort."""
    cohorts = project.conduct.cohorts
    text = wording.progress(project)
    not_evaluable = sum(cohort.not_evaluable for cohort in cohorts)
    if not_evaluable:
        text += f", {not_evaluable} not evaluable"
    main_cohorts = [cohort for cohort in cohorts if not cohort.backfill]
    last = main_cohorts[-1] if main_cohorts else cohorts[-1]
    text += f". Last cohort: {wording.describe_cohort(project, last)}."
    if not _pending_by_arm(recommendation):
        text += " No outcome is pending."
    return text


def _arms_in_use(project: Project, recommendation: Recommendation) -> list[Arm]:
    """Return the arms that any patient has been given, and those that are offered next."""
    given = {cohort.combination for cohort in project.conduct.cohorts}
    in_use = {recommendation.combination, *_pending_by_arm(recommendation), *given}
    # `offer` is a sentence on the combinations that are as good as the advised one, or "" if there
    # are none. `reasonable` has their numbers.
    if recommendation.offer:
        in_use.update(recommendation.reasonable)
    return [arm for arm in recommendation.arms if arm.patients or arm.combination in in_use]


def _table_by_arm(project: Project, recommendation: Recommendation, arms: Sequence[Arm]) -> Table:
    """Return a row for each arm, with the recommended one marked. Empty columns are left out."""
    pending_patients = _pending_by_arm(recommendation)
    columns = {
        wording.brief_heading(project): [wording.brief(project, arm.combination) for arm in arms],
        "DLTs": [f"{arm.dlts}/{arm.patients}" for arm in arms],
        "Pending": [str(pending_patients.get(arm.combination, "")) for arm in arms],
        f"Estimated {project.trial.scale} (95% interval)": [
            wording.with_interval(arm.on_scale(excess=project.trial.excess)) for arm in arms
        ],
        "On target": [_chance_on_target(project, recommendation, arm) for arm in arms],
        "Status": [recommendation.status(arm.combination) for arm in arms],
    }
    filled = {header: cells for header, cells in columns.items() if any(cells)}
    rows = list(zip(*filled.values(), strict=True))
    marked = [row for row, arm in enumerate(arms) if arm.combination == recommendation.combination]
    return Table("", list(filled), rows, dict.fromkeys(marked, "accent"))


def _chance_on_target(project: Project, recommendation: Recommendation, arm: Arm) -> str:
    """Return an arm's chance of lying in the target band, if the design chooses by that."""
    has_one = recommendation.by_band and arm.on_scale(excess=project.trial.excess)
    return percent(arm.bands.within, 0) if has_one else ""


def _table_as_grid(project: Project, recommendation: Recommendation, arms: Sequence[Arm]) -> Table:
    """Return the arms' DLTs over patients in the shape of the grid, with the recommended marked.

    The first factor runs across. Each row is one setting of the other factors, with the highest at
    the top. The control has a row of its own at the bottom.
    """
    grid = project.grid
    first_factor, *other_factors = grid.factors
    level_count = len(first_factor.levels)
    rows: dict[str, list[str]] = {}
    marks: dict[int | tuple[int, int], Colour] = {}

    def levels_from_last_factor(arm: Arm) -> tuple[int, ...]:
        return grid.cells[arm.combination - 1][::-1]

    combinations = [arm for arm in arms if arm.combination != CONTROL]
    for arm in sorted(combinations, key=levels_from_last_factor, reverse=True):
        column, *other_levels = grid.cells[arm.combination - 1]
        row_name = " + ".join(
            f"{factor.name} {factor.label(level)}"
            for factor, level in zip(other_factors, other_levels, strict=True)
        )
        cells = rows.setdefault(row_name, ["–" for _ in range(level_count)])
        cells[column] = f"{arm.dlts}/{arm.patients}"
        if arm.combination == recommendation.combination:
            # Its row is the newest so far, and the table's first column holds the rows' names.
            marks[len(rows) - 1, column + 1] = "accent"
    for arm in arms:
        if arm.combination == CONTROL:
            rows[f"Control: {arm.dlts}/{arm.patients}"] = ["" for _ in range(level_count)]

    headers = [first_factor.name, *(first_factor.label(level) for level in range(level_count))]
    return Table("", headers, [(name, *cells) for name, cells in rows.items()], marks)


def _cohort_table(project: Project, recommendation: Recommendation) -> Table:
    """Return the cohorts' counts in order of entry, beside what was advised for each."""
    # Free text of any length reads better below the table than in it.
    without_text = [
        cohort.edit(note="", override_reason="", listing=()) for cohort in project.conduct.cohorts
    ]
    sheet = history.with_advice(tables.cohort_table(project, without_text), project, recommendation)
    note = _DLT_NOTE
    if history.THEN in sheet.headers:  # The column for the advice of each cohort's day.
        note += f" {history.KEY}"
    caption = f"The cohorts in order of entry: {wording.progress(project)}."
    return parts.table_of(sheet, caption, note)


def _cohort_remarks(
    project: Project, number: int, cohort: Cohort, decided: Decided | None
) -> Iterator[Paragraph]:
    """Yield a bullet for each free text of a cohort, and for the decision that came before it."""
    decision = ""
    if decided and not cohort.backfill:
        action = course_text(project.grid, decided.combination, decided.stop)
        decision = f"on {decided.date}, to {action}."
        # The same reason would otherwise be printed twice.
        if decided.reason != cohort.override_reason:
            decision += f" {decided.reason}"
    patients = "; ".join(f"{patient.identifier} ({patient.summary})" for patient in cohort.listing)
    remarks = {
        "decided": decision,
        "reason for overruling": cohort.override_reason,
        "note": cohort.note,
        "patients": patients,
    }
    for kind, text in remarks.items():
        if text.strip():
            yield Paragraph(" ".join(text.split()), "bullet", lead=f"Cohort {number}, {kind}:")


def _history_figure(project: Project, recommendation: Recommendation) -> Figure:
    """Return the plot of the arms cohort by cohort, with room for each arm that it shows."""
    arms = {cohort.combination for cohort in project.conduct.cohorts} | {recommendation.combination}
    # The plot also shows advice that was not followed, and what the design would advise now.
    for comparison in history.comparisons(project, recommendation):
        arms.update(comparison.passed_over)
        arms.update(comparison.now or ())
    rows = len(arms) * 3 // 2  # Half as high again as in the other plots.
    return plot_figure(
        "The course of the trial.", plots.history_plot, project, recommendation, rows
    )
