"""Lists in words what an import would change in a trial's cohorts, for the user to confirm.

A cohort or a patient is described by a list of *facts*, such as "1/3 DLTs" and "backfill". A change
shows only the facts that differ. A cohort that names its patients is compared patient by patient.

`existing` is the trial's cohorts, and `proposed` what they would be after the import. A cohort's
`listing` holds its named patients, and is empty if it has only counts.

`match_cohorts` gives, for each proposed cohort, the index of the same existing one, or None.
`patients_by_key` gives each named patient with the index of that patient's cohort, under a tidied
identifier (`patient_key`). A patient's `summary` is words such as "no DLT, on control".
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from poblrm.tables.listings.updates.matching import match_cohorts, patient_key, patients_by_key
from poblrm.trial import Cohort, Patient

Kind = Literal["New", "Changed", "Removed"]


class Change(NamedTuple):
    """One line in the list of changes."""

    kind: Kind
    cohort: int
    """The cohort's number, from 1."""
    combination: int
    patient: str
    """The patient's identifier, or blank for a cohort as a whole."""
    before: str
    after: str


class _Subject(NamedTuple):
    """What a change is about: a cohort, or one of its patients."""

    cohort: int
    combination: int
    patient: str = ""

    def change(self, kind: Kind, before: Sequence[str], after: Sequence[str]) -> Change:
        """Return a change to it, from the facts before to the facts after."""
        return Change(
            kind, self.cohort, self.combination, self.patient, ", ".join(before), ", ".join(after)
        )


def changes_between(existing: Sequence[Cohort], proposed: Sequence[Cohort]) -> list[Change]:
    """Return what differs between the trial's cohorts and those proposed. What is new is last."""
    matches = match_cohorts(existing, proposed)
    changes = list(_new_and_changed(existing, proposed, matches))
    changes += _removed(existing, proposed, matches)
    return sorted(changes, key=lambda change: change.kind == "New")


def _new_and_changed(
    existing: Sequence[Cohort], proposed: Sequence[Cohort], matches: list[int | None]
) -> Iterator[Change]:
    """Yield the changes in the proposed cohorts.

    `matches` has each one's index in `existing`, or None for one that is new.
    """
    existing_patients = patients_by_key(existing)
    for number, (cohort, match) in enumerate(zip(proposed, matches, strict=True), start=1):
        subject = _Subject(number, cohort.combination)
        if match is not None:
            old = existing[match]
            # If both versions name their patients, any change of counts shows in those patients.
            with_counts = not (old.listing and cohort.listing)
            before = [f"cohort {match + 1}", *_cohort_facts(old, with_counts)]
            after = [f"cohort {number}", *_cohort_facts(cohort, with_counts)]
            yield from _differences(subject, before, after)
        elif not cohort.listing:
            yield subject.change("New", before=[], after=_cohort_facts(cohort))
        for patient in cohort.listing:
            subject = _Subject(number, cohort.combination, patient.identifier)
            after = _patient_facts(patient)
            known = existing_patients.get(patient_key(patient))
            if known is None:
                yield subject.change("New", before=[], after=after)
                continue
            before = _patient_facts(known.patient)
            if known.cohort_index != match:
                before.append(_membership(known.cohort_index + 1, existing[known.cohort_index]))
                after.append(_membership(number, cohort))
            yield from _differences(subject, before, after)


def _removed(
    existing: Sequence[Cohort], proposed: Sequence[Cohort], matches: list[int | None]
) -> Iterator[Change]:
    """Yield the patients, and the cohorts of bare counts, that the proposed cohorts lack."""
    proposed_patients = patients_by_key(proposed)
    for index, cohort in enumerate(existing):
        if index not in matches and not cohort.listing:
            subject = _Subject(index + 1, cohort.combination)
            yield subject.change("Removed", before=_cohort_facts(cohort), after=[])
        for patient in cohort.listing:
            if patient_key(patient) not in proposed_patients:
                subject = _Subject(index + 1, cohort.combination, patient.identifier)
                yield subject.change("Removed", before=[patient.summary], after=[])


def _differences(subject: _Subject, before: list[str], after: list[str]) -> Iterator[Change]:
    """Yield one change with the facts that differ, or nothing if none does."""
    lost = [fact for fact in before if fact not in after]
    gained = [fact for fact in after if fact not in before]
    if lost or gained:
        yield subject.change("Changed", lost, gained)


def _cohort_facts(cohort: Cohort, with_counts: bool = True) -> list[str]:
    """Return the facts about a cohort. `with_counts` includes its counts and its date."""
    facts = []
    if with_counts:
        facts.append(f"{cohort.dlts}/{cohort.patients} DLTs")
        if cohort.control_patients:
            facts.append(f"{cohort.control_dlts}/{cohort.control_patients} on control")
        if cohort.not_evaluable:
            facts.append(f"{cohort.not_evaluable} not evaluable")
        if cohort.pending:
            facts.append(f"{cohort.pending} pending")
        if cohort.control_pending:
            facts.append(f"{cohort.control_pending} pending on control")
        if cohort.date:
            facts.append(f"dated {cohort.date}")
    if cohort.backfill:
        facts.append("backfill")
    facts += [f'"{text}"' for text in (cohort.note, cohort.override_reason) if text]
    return facts


def _patient_facts(patient: Patient) -> list[str]:
    """Return the parts of a patient's summary. The note is kept whole, as it may have commas."""
    facts = patient.edit(note="").summary.split(", ")
    if patient.note:
        facts.append(f'note "{patient.note}"')
    return facts


def _membership(number: int, cohort: Cohort) -> str:
    return f"in cohort {number} at combination {cohort.combination}"
