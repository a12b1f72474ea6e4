"""What an import would do: the ways to take a listing in, and the changes that each makes."""

from collections.abc import Sequence

from poblrm.project import Project
from poblrm.tables import Reading, changes_between, is_cumulative, overlaps, supplemented, updated
from poblrm.trial import Cohort
from poblrm_gui.figures.recommendation import tables, wording
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.layout import FillingTabs
from poblrm_gui.widgets.table import Table

Cohorts = tuple[Cohort, ...]


class Preview(FillingTabs):
    def __init__(self, project: Project) -> None:
        super().__init__()
        self._project = project
        self.changes = Table("Changes to the trial", narrowest_text=230)
        self.cohorts = Table("Cohorts as they would be")
        self.addTab(self.changes, "Changes")
        self.addTab(self.cohorts, "Cohorts")
        self.setCurrentWidget(self.changes if project.conduct.cohorts else self.cohorts)

    def present(self, cohorts: Cohorts) -> str:
        """Show them beside the trial's, and give the changes in a few words."""
        project, had = self._project, self._project.conduct.cohorts
        sheet = tables.cohort_table(project, cohorts)
        new = [row for row, each in enumerate(cohorts) if had[row : row + 1] != (each,)]
        self.cohorts.set_rows(*sheet._replace(marks=dict.fromkeys(new if had else (), "accent")))
        found = changes_between(had, cohorts)
        self.changes.set_rows(
            ("Change", "Cohort", wording.brief_heading(project), "Patient", "Before", "After"),
            [(kind, at, wording.brief(project, arm), *rest) for kind, at, arm, *rest in found],
            {(row, 0): "warning" for row, each in enumerate(found) if each.kind != "New"},
        )
        kinds = [each.kind for each in found]
        counts = (f"{kinds.count(kind)} {kind.lower()}" for kind in dict.fromkeys(kinds))
        return ", ".join(counts) or "no change"


def outcomes(had: Cohorts, reading: Reading) -> tuple[list[tuple[Cohorts, str]], bool]:
    """Each way to take the listing in, and whether the first is plainly the one that is meant."""
    read = reading.cohorts
    has_backfill = any(each.meaning == "backfill" for each in reading.columns)
    whole, certain = updated(had, read, has_backfill=has_backfill), is_cumulative(had, read)
    found = [(whole, "Bring them up to date" if certain else "Replace them with the table")]
    # Adding a cumulative table would count patients twice, and replacing would drop some.
    if not overlaps(had, read):
        found.append((had + read, "Add the whole table after them"))
    elif not certain:
        found.append((supplemented(had, read), "Take in the table’s patients, and keep the others"))
    return found, certain


def totals(cohorts: Sequence[Cohort]) -> str:
    patients = sum(each.patients + each.control_patients for each in cohorts)
    dlts = sum(each.dlts + each.control_dlts for each in cohorts)
    others = {
        "pending": sum(each.pending + each.control_pending for each in cohorts),
        "not evaluable": sum(each.not_evaluable for each in cohorts),
    }
    return (
        f"{numbers.counted(len(cohorts), 'cohort')}, with {numbers.counted(dlts, 'DLT')} in "
        f"{numbers.counted(patients, 'evaluable patient')}"
        + "".join(f", and {count} {words}" for words, count in others.items() if count)
    )
