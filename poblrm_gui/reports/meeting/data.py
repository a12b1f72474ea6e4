"""The trial's data in the meeting report: in brief for its first page, and cohort by cohort."""

from collections.abc import Iterator, Sequence

from poblrm.conduct import Arm, Recommendation, days_of
from poblrm.grid import CONTROL
from poblrm.project import Project
from poblrm.record import course
from poblrm_gui.figures.recommendation import history, pending, plots, tables, wording
from poblrm_gui.reports import parts
from poblrm_gui.reports.meeting.estimates import plot_figure
from poblrm_gui.reports.model import Block, Heading, Paragraph, Table, shortened
from poblrm_gui.theme.colours import Colour

_DLTS = "DLTs are patients with a dose-limiting toxicity, over evaluable patients."
_MOST_COLUMNS = 12


def arm_summary(
    project: Project, found: Recommendation, *, estimates: bool, table: bool
) -> Iterator[Block]:
    cohorts = project.conduct.cohorts
    if not cohorts:
        yield Paragraph("No cohort has been entered. The figures come from the prior alone.")
        return
    waiting = found.pending.by_arm if found.pending else {}
    given = {cohort.combination for cohort in cohorts}
    arms = [
        arm
        for arm in found.arms
        if arm.patients or arm.combination in (found.combination, *waiting, *given)
    ]
    lost = sum(cohort.not_evaluable for cohort in cohorts)
    last = next((each for each in reversed(cohorts) if not each.backfill), cohorts[-1])
    text = wording.progress(project) + f", {lost} not evaluable" * bool(lost)
    text += f". Last cohort: {wording.describe(project, last)}."
    text += " No outcome is pending." * (not waiting)
    if estimates:
        yield Paragraph(text)
        yield _by_arm(project, found, arms)
    elif table and project.grid.shape[0] <= _MOST_COLUMNS:
        yield Paragraph(f"{text} DLTs over evaluable patients:")
        yield _on_the_grid(project, found, arms)
    else:
        yield Paragraph(f"{text} The section “Data” lists the cohorts.")


def _by_arm(project: Project, found: Recommendation, arms: Sequence[Arm]) -> Table:
    waiting = found.pending.by_arm if found.pending else {}
    columns = {
        wording.brief_heading(project): [wording.brief(project, arm.combination) for arm in arms],
        "DLTs": [f"{arm.dlts}/{arm.patients}" for arm in arms],
        "Pending": [str(waiting.get(arm.combination, "")) for arm in arms],
        f"Estimated {project.trial.scale} (95% interval)": [
            wording.with_interval(wording.on_scale(project, arm)) for arm in arms
        ],
        "Status": [wording.status(found, arm.combination) for arm in arms],
    }
    used = {header: cells for header, cells in columns.items() if any(cells)}
    chosen = [row for row, arm in enumerate(arms) if arm.combination == found.combination]
    rows = list(zip(*used.values(), strict=True))
    return Table("", list(used), rows, dict.fromkeys(chosen, "accent"))


def _on_the_grid(project: Project, found: Recommendation, arms: Sequence[Arm]) -> Table:
    """The first factor runs across, and the highest levels of the others are at the top."""
    across, *others = project.grid.factors
    rows: dict[str, list[str]] = {}
    marks: dict[int | tuple[int, int], Colour] = {}
    cells = {arm.combination: project.grid.cells[arm.combination - 1] for arm in arms}
    for arm in sorted(arms, key=lambda a: (a.combination > 0, cells[a.combination][::-1]))[::-1]:
        column, *levels = cells[arm.combination]
        name = " + ".join(f"{f.name} {f.label(at)}" for f, at in zip(others, levels, strict=True))
        counts = f"{arm.dlts}/{arm.patients}"
        if arm.combination == CONTROL:
            rows[f"Control: {counts}"] = [""] * len(across.levels)
            continue
        rows.setdefault(name, ["–"] * len(across.levels))[column] = counts
        if arm.combination == found.combination:
            marks[len(rows) - 1, column + 1] = "accent"
    headers = [across.name, *map(across.label, range(len(across.levels)))]
    return Table("", headers, [(name, *row) for name, row in rows.items()], marks)


def pending_blocks(project: Project, found: Recommendation, *, table: bool) -> Iterator[Block]:
    if not found.pending:
        return
    names = [
        patient.identifier
        for cohort in project.conduct.cohorts
        for patient in cohort.listing
        if patient.outcome == "pending"
    ]
    who = f" ({shortened(', '.join(names), 120)})" * (len(names) == found.pending.patients)
    yield Paragraph(f"{pending.whereabouts(found.pending)}{who}.")
    if table and (sheet := pending.ending_table(project, found.pending)).rows:
        yield parts.table_of(sheet, "")


def cohort_blocks(project: Project, found: Recommendation) -> Iterator[Block]:
    cohorts = project.conduct.cohorts
    if not cohorts:
        return
    yield Heading("Data")
    # Free text of any length reads better below the table than in it.
    bare = [each.edit(note="", override_reason="", listing=()) for each in cohorts]
    sheet = history.with_advice(tables.cohort_table(project, bare), project, found)
    note = _DLTS + f" {history.KEY}" * (history.THEN in sheet.headers)
    yield parts.table_of(
        sheet, f"The cohorts in order of entry: {wording.progress(project)}.", note
    )
    for number, (cohort, day) in enumerate(zip(cohorts, days_of(project), strict=True), 1):
        decided = None if cohort.backfill else day.decided
        decision = ""
        if decided:
            decision = (
                f"on {decided.date}, to {course(project.grid, decided.combination, decided.stop)}."
            )
            decision += f" {decided.reason}" * (decided.reason != cohort.override_reason)
        for kind, text in (
            ("decided", decision),
            ("reason for overruling", cohort.override_reason),
            ("note", cohort.note),
            ("patients", "; ".join(f"{p.identifier} ({p.summary})" for p in cohort.listing)),
        ):
            if text.strip():
                yield Paragraph(" ".join(text.split()), "bullet", f"Cohort {number}, {kind}:")
    arms = {cohort.combination for cohort in cohorts} | {found.combination}
    for each in history.comparisons(project, found):
        arms.update(each.passed_over, each.now or ())
    rows = len(arms) * 3 // 2
    yield plot_figure("The course of the trial.", plots.history_plot, project, found, rows)
