"""Writes a random trial as a listing, in a random layout, order and choice of headings.

A test reads the listing back, and must get the same trial. `rng` is a `random.Random` throughout.
Until it gets its headings, a row is a *record*: a dict whose keys are the fields of `HEADINGS`.
"""

import csv
import io
from datetime import date, timedelta
from typing import NamedTuple

import openpyxl

from poblrm.trial.cohorts import Patient
from support.projects import listed_cohort

# The headings that each field may have, with "|" between them.
HEADINGS = {
    "combination": "combination|Combination given|Treatment|Regimen|TRT01A|Dose combination|Combo",
    "a": "Drug A|drug_A|Drug A (mg)|Dose of Drug A|DOSEA|Drug A dose [mg]",
    "b": "Drug B|drug_B|Drug B (mg)|Dose of Drug B|DOSEB|Drug B dose [mg]",
    "cohort": "cohort|Cohort no.|COHORT|Cohort #|cohort_id",
    "date": "date|TRTSDT|First dose|Date of first dose|C1D1|Treatment start date|Start date",
    "patient": "patient|USUBJID|Subject ID|Participant|Pt no.|Patient number|SUBJID",
    "dlt": "dlt|DLTFL|DLT?|DLT (Y/N)|Dose-limiting toxicity|DLT occurred|Had DLT",
    "evaluable": "evaluable|DLTEVLFL|DLT evaluable?|Evaluable for DLT|Evaluable (Y/N)",
    "arm": "arm|Study arm|Actual arm|Treatment group|Allocation|Rx",
    "visit": "Cycle|Visit|AVISITN|Cycle no.",
    "backfill": "backfill|Backfill?|Back-fill patient",
    "patients": "patients|Evaluable|Evaluable patients|N evaluable|No. of evaluable subjects",
    "treated": "Number treated|Enrolled|Patients dosed|N treated",
    "dlts": "dlts|num_toxicities|No. of DLTs|Patients with DLT|DLT",
    "not_evaluable": "not_evaluable|Not evaluable|NE|Unevaluable patients",
    "pending": "pending|Pending|Awaiting outcome",
    "control_patients": "control_patients|Control N|Placebo patients",
    "control_dlts": "control_dlts|DLTs (control)|Placebo DLTs",
    "control_pending": "control_pending|Pending (control)",
}
# Headings that no reader could know.
UNKNOWN = ["Var7", "Kolonne", "XQ", "Field b2", ""]
# Columns that must not change what is read, each with its possible values.
HARMLESS = {
    "Age": range(30, 80),
    "Sex": "FM",
    "Site": ["Leeds", "York"],
    "ECOG": [0, 1],
    "Weight (kg)": range(50, 99),
    "Best response": ["PR", "SD", "NE", "pending"],
    "Prior therapy": "YN",
    "STUDYID": ["X-1"],
    "Tumour type": ["ALL", "CRC"],
}
YES_AND_NO = [("yes", "no"), ("Y", "N"), (1, 0), ("TRUE", "FALSE"), ("Yes", "No")]
DATE_FORMATS = ["%Y-%m-%d", "%d%b%Y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y"]
OUTCOME_WEIGHTS = {"no-dlt": 12, "dlt": 4, "not-evaluable": 2, "pending": 1}


class Listing(NamedTuple):
    """A listing as rows of values, with any title and footnote."""

    rows: list
    renamed: dict
    """The meaning of each column that has a heading which no reader could know."""


def random_trial(rng, project):
    """Return from 2 to 7 cohorts of named, dated patients, on a grid of nine combinations."""
    cohorts = []
    day = date(2026, 1, 1)
    patient_number = 0
    for index in range(rng.randint(2, 7)):
        arms = ["combination"] * rng.choice([3, 3, 3, 4, 6])
        arms += ["control"] * project.trial.control_size
        rng.shuffle(arms)
        patients = []
        for arm in arms:
            day += timedelta(rng.randint(1, 9))
            patient_number += 1
            outcome = rng.choices(list(OUTCOME_WEIGHTS), list(OUTCOME_WEIGHTS.values()))[0]
            if arm == "control" and outcome == "not-evaluable":
                outcome = "no-dlt"
            site = 10 * rng.randint(1, 3)
            identifier = f"{site}-{patient_number:03}"
            patients.append(Patient(identifier=identifier, date=day, arm=arm, outcome=outcome))
        backfill = index > 1 and rng.random() < 0.15
        combination = rng.randint(1, 9)
        cohorts.append(
            listed_cohort(combination, patients, date=patients[0].date, backfill=backfill)
        )
    return cohorts


def random_listing(rng, project, cohorts, obscure=False):
    """Return a listing of the cohorts. `obscure` gives one column that matters a senseless name."""
    yes, no = rng.choice(YES_AND_NO)
    date_format = rng.choice(DATE_FORMATS)
    dose_fields = _dose_writer(rng, project)
    per_patient = rng.random() < 0.6
    if per_patient:
        records = _patient_records(rng, project, cohorts, dose_fields, yes, no)
    else:
        records = _cohort_records(rng, project, cohorts, dose_fields)
    for record in records:
        record["date"] = record["date"].strftime(date_format)
        record["backfill"] = yes if record["backfill"] else no

    # Patients need their cohorts. Otherwise either the cohorts or the dates give the order.
    left_out = {rng.choice([None, "date"] if per_patient else [None, "date", "cohort"])}
    if not any(cohort.backfill for cohort in cohorts):
        left_out.add("backfill")
    fields = [field for field in records[0] if field not in left_out]
    if rng.random() < 0.6:
        sort_keys = [lambda _: rng.random(), lambda record: str(record.get("patient"))]
        records.sort(key=rng.choice(sort_keys))

    headings = {field: rng.choice(HEADINGS[field].split("|")) for field in fields}
    renamed = {}
    if obscure:
        field = rng.choice(fields)
        headings[field] = rng.choice(UNKNOWN)
        renamed[headings[field]] = {"a": "Drug A", "b": "Drug B"}.get(field, field)
    for heading in rng.sample(sorted(HARMLESS), rng.randint(0, 4)):
        headings[heading] = heading
        _add_harmless_field(rng, records, heading)
    return Listing(_as_rows(rng, records, headings), renamed)


def as_text(rng, rows):
    """Return the rows as CSV text, with a random separator."""
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows(rows)
    return text.getvalue()


def as_workbook(rows):
    """Return the rows as a workbook with one sheet."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def _add_harmless_field(rng, records, heading):
    """Give every record a value under this heading, the same for all of a patient's visits."""
    values = {}
    for index, record in enumerate(records):
        patient = record.get("patient", index)
        record[heading] = values.setdefault(patient, rng.choice(HARMLESS[heading]))


def _as_rows(rng, records, headings):
    """Return the records under a header in random order, perhaps with a title and a footnote."""
    fields = rng.sample(list(headings), len(headings))
    header = [headings[field] for field in fields]
    data = [[record[field] for field in fields] for record in records]
    title = ["Study X-1: DLT listing"]
    footnote = ["DLT = dose-limiting toxicity"]
    blank = []
    above = rng.choice([[], [title], [title, blank]])
    below = rng.choice([[blank, footnote], [footnote], []])
    return [*above, header, *data, *below]


def _dose_writer(rng, project):
    """Return a function from a combination to the fields that name it, in one random style."""
    grid = project.grid
    style = rng.choice(["number", "label", "stroke", "named", "columns"])

    def dose_fields(combination):
        a, b = grid.levels_at(grid.cells[combination - 1])
        if style == "columns":
            return {"a": int(a), "b": int(b)}
        labels = {
            "number": combination,
            "label": grid.label(combination),
            "stroke": f"{a} mg/{b} mg",
            "named": f"B {b}mg + A {a}mg",
        }
        return {"combination": labels[style]}

    return dose_fields


def _patient_records(rng, project, cohorts, dose_fields, yes, no):
    """Return a record for each patient, or for each of a patient's cycles."""
    has_evaluable_column = rng.random() < 0.5
    has_cycles = rng.random() < 0.3
    outcome_words = {
        "dlt": yes,
        "no-dlt": no,
        "pending": "pending",
        "not-evaluable": no if has_evaluable_column else "NE",
    }
    active, control = rng.choice(
        [("Active", "Control"), ("Experimental", "Placebo"), ("Combination", "SoC")]
    )
    records = []
    for number, cohort in enumerate(cohorts, 1):
        for patient in cohort.listing:
            record = {"patient": patient.identifier, "cohort": number, "date": patient.date}
            record |= dose_fields(cohort.combination)
            record["backfill"] = cohort.backfill
            record["dlt"] = outcome_words[patient.outcome]
            if has_evaluable_column:
                record["evaluable"] = no if patient.outcome == "not-evaluable" else yes
            if project.trial.control:
                record["arm"] = control if patient.arm == "control" else active
            if has_cycles:
                record["visit"] = 1
            records.append(record)
            if has_cycles and patient.outcome in ("dlt", "no-dlt") and rng.random() < 0.7:
                records.append(record | {"visit": 2, "dlt": no})
    return records


def _cohort_records(rng, project, cohorts, dose_fields):
    """Return a record for each cohort, with a random choice of counts that is enough to read it."""
    counts = rng.choice(
        [
            ["patients", "not_evaluable"],
            ["treated", "patients"],
            ["treated", "not_evaluable"],
            ["treated", "patients", "not_evaluable"],
        ]
    )
    counts.append("dlts")
    if any(cohort.pending for cohort in cohorts):
        counts.append("pending")
    if project.trial.control:
        counts += ["control_patients", "control_dlts", "control_pending"]
    records = []
    for number, cohort in enumerate(cohorts, 1):
        record = {"cohort": number, "date": cohort.date, "backfill": cohort.backfill}
        record |= dose_fields(cohort.combination)
        treated = cohort.patients + cohort.not_evaluable + cohort.pending
        for count in counts:
            record[count] = treated if count == "treated" else getattr(cohort, count)
        records.append(record)
    return records
