"""What an import would do: the ways to take a listing in, and the changes that each makes.

A *listing* is a table of patients or cohorts. It is *cumulative* if it plainly holds all of the
trial so far. Otherwise the user must say whether it replaces the trial's cohorts or adds to them.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from poblrm.project import Project
from poblrm.tables import Reading, changes_between, is_cumulative, overlaps, supplemented, updated
from poblrm.trial import Cohort
from poblrm_gui.figures.recommendation import tables, wording
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.layout import FillingTabs
from poblrm_gui.widgets.table import Table

Cohorts = tuple[Cohort, ...]


class ImportMode(NamedTuple):
    """One way to take a listing in."""

    cohorts: Cohorts
    """All of the trial's cohorts, as they would then be."""
    words: str


class Preview(FillingTabs):
    """Two tables: the changes to the project's trial, and its cohorts as they would be."""

    def __init__(self, project: Project) -> None:
        super().__init__()
        self._project = project
        self.changes = Table("Changes to the trial", narrowest_text=230)
        self.cohorts = Table("Cohorts as they would be")
        self.addTab(self.changes, "Changes")
        self.addTab(self.cohorts, "Cohorts")
        self.setCurrentWidget(self.changes if project.conduct.cohorts else self.cohorts)

    def present(self, cohorts: Cohorts) -> str:
        """Show the trial as it would be, and return its changes in such words as "3 new"."""
        self._show_cohorts(cohorts)
        project = self._project
        changes = changes_between(project.conduct.cohorts, cohorts)
        rows = [
            (kind, cohort_number, wording.brief(project, combination), patient, before, after)
            for kind, cohort_number, combination, patient, before, after in changes
        ]
        # A change to what is already on record stands out, in the first column.
        marked_cells = [(row, 0) for row, change in enumerate(changes) if change.kind != "New"]
        self.changes.set_rows(
            ("Change", "Cohort", wording.brief_heading(project), "Patient", "Before", "After"),
            rows,
            marks=dict.fromkeys(marked_cells, "warning"),
        )
        counts = Counter(change.kind for change in changes)
        return ", ".join(f"{count} {kind.lower()}" for kind, count in counts.items()) or "no change"

    def _show_cohorts(self, cohorts: Cohorts) -> None:
        """List the cohorts. If the trial has any already, mark those that are new or differ."""
        existing = self._project.conduct.cohorts
        marked_rows = []
        if existing:
            for row, cohort in enumerate(cohorts):
                if row >= len(existing) or cohort != existing[row]:
                    marked_rows.append(row)
        sheet = tables.cohort_table(self._project, cohorts)
        self.cohorts.set_rows(
            sheet.headers, sheet.rows, marks=dict.fromkeys(marked_rows, "accent"), tips=sheet.tips
        )


def import_modes(existing: Cohorts, reading: Reading) -> list[ImportMode]:
    """Return each way to take a listing into a trial. In the first, it is the whole trial."""
    listed = reading.cohorts
    has_backfill = any(column.meaning == "backfill" for column in reading.columns)
    cumulative = is_cumulative(existing, listed)
    # `updated` gives the listing's cohorts, filled out with what the trial already knows of them.
    # Any cohort or patient that the listing lacks is removed.
    modes = [
        ImportMode(
            updated(existing, listed, has_backfill=has_backfill),
            "Bring them up to date" if cumulative else "Replace them with the table",
        )
    ]
    # `overlaps` is true if any named patient is both in the trial and in the listing.
    if not overlaps(existing, listed):
        modes.append(ImportMode(existing + listed, "Add the whole table after them"))
    elif not cumulative:
        # Adding the table would count some patients twice, and replacing would drop others.
        merged = supplemented(existing, listed)
        modes.append(ImportMode(merged, "Take in the table’s patients, and keep the others"))
    return modes


def totals(cohorts: Sequence[Cohort]) -> str:
    """Return such words as "2 cohorts, with 1 DLT in 6 evaluable patients, and 1 pending"."""
    patients = sum(cohort.patients + cohort.control_patients for cohort in cohorts)
    dlts = sum(cohort.dlts + cohort.control_dlts for cohort in cohorts)
    pending = sum(cohort.waiting for cohort in cohorts)
    not_evaluable = sum(cohort.not_evaluable for cohort in cohorts)
    text = (
        f"{numbers.counted(len(cohorts), 'cohort')}, with {numbers.counted(dlts, 'DLT')} in "
        f"{numbers.counted(patients, 'evaluable patient')}"
    )
    if pending:
        text += f", and {pending} pending"
    if not_evaluable:
        text += f", and {not_evaluable} not evaluable"
    return text
