"""Writes a random trial as a listing, in a random layout, order and choice of headings."""

import csv
import io
from datetime import date, timedelta
from typing import NamedTuple

import openpyxl

from poblrm.trial.cohorts import Patient
from support.projects import listed_cohort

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
UNKNOWN = ["Var7", "Kolonne", "XQ", "Field b2", ""]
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
YES_NO = [("yes", "no"), ("Y", "N"), (1, 0), ("TRUE", "FALSE"), ("Yes", "No")]
DATES = ["%Y-%m-%d", "%d%b%Y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y"]


class Listing(NamedTuple):
    rows: list
    renamed: dict
    """The meaning of each column that has a heading which no reader could know."""


def random_trial(rng, project):
    cohorts, day, count = [], date(2026, 1, 1), 0
    for at in range(rng.randint(2, 7)):
        arms = ["combination"] * rng.choice([3, 3, 3, 4, 6])
        arms += ["control"] * project.trial.control_size
        rng.shuffle(arms)
        listing = []
        for arm in arms:
            day, count = day + timedelta(rng.randint(1, 9)), count + 1
            outcome = rng.choices(["no-dlt", "dlt", "not-evaluable", "pending"], [12, 4, 2, 1])[0]
            if arm == "control" and outcome == "not-evaluable":
                outcome = "no-dlt"
            name = f"{rng.randint(1, 3)}0-{count:03}"
            listing.append(Patient(identifier=name, date=day, arm=arm, outcome=outcome))
        fields = {"date": listing[0].date, "backfill": at > 1 and rng.random() < 0.15}
        cohorts.append(listed_cohort(rng.randint(1, 9), listing, **fields))
    return cohorts


def random_listing(rng, project, cohorts, obscure=False):
    """With `obscure`, one column that matters gets a heading that says nothing."""
    yes_no, habit, doses = rng.choice(YES_NO), rng.choice(DATES), _dose_writer(rng, project)
    write = _patient_rows if rng.random() < 0.6 else _cohort_rows
    rows = write(rng, project, cohorts, doses, yes_no)
    for row in rows:
        row["date"] = row["date"].strftime(habit)
        row["backfill"] = yes_no[not row["backfill"]]
    keys = [key for key in rows[0] if key != "backfill" or any(each.backfill for each in cohorts)]
    # Patients need their cohorts. Otherwise either the cohorts or the dates give the order.
    spare = rng.choice([None, "date"] if write is _patient_rows else [None, "date", "cohort"])
    keys = [key for key in keys if key != spare]
    if rng.random() < 0.6:
        rows.sort(key=rng.choice([lambda _: rng.random(), lambda row: str(row.get("patient"))]))
    names = {key: rng.choice(HEADINGS[key].split("|")) for key in keys}
    renamed = {}
    if obscure:
        key = rng.choice(keys)
        names[key] = rng.choice(UNKNOWN)
        renamed[names[key]] = {"a": "Drug A", "b": "Drug B"}.get(key, key)
    for heading in rng.sample(sorted(HARMLESS), rng.randint(0, 4)):
        names[heading], values = heading, {}
        for at, row in enumerate(rows):
            row[heading] = values.setdefault(row.get("patient", at), rng.choice(HARMLESS[heading]))
    keys = rng.sample(list(names), len(names))
    table = [[names[key] for key in keys], *([row[key] for key in keys] for row in rows)]
    title = [["Study X-1: DLT listing"], []][: rng.randint(0, 2)]
    footnote = [[], ["DLT = dose-limiting toxicity"]][rng.randint(0, 2) :]
    return Listing([*title, *table, *footnote], renamed)


def as_text(rng, rows):
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows(rows)
    return text.getvalue()


def as_workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def _dose_writer(rng, project):
    grid, form = project.grid, rng.randrange(5)

    def write(arm):
        a, b = grid.levels_at(grid.cells[arm - 1])
        label = [arm, grid.label(arm), f"{a} mg/{b} mg", f"B {b}mg + A {a}mg", None][form]
        return {"combination": label} if label else {"a": int(a), "b": int(b)}

    return write


def _patient_rows(rng, project, cohorts, doses, yes_no):
    flagged, cycles, (yes, no) = rng.random() < 0.5, rng.random() < 0.3, yes_no
    words = {
        "dlt": yes,
        "no-dlt": no,
        "pending": "pending",
        "not-evaluable": no if flagged else "NE",
    }
    arms = rng.choice([("Active", "Control"), ("Experimental", "Placebo"), ("Combination", "SoC")])
    rows = []
    for number, cohort in enumerate(cohorts, 1):
        for patient in cohort.listing:
            row = {"patient": patient.identifier, "cohort": number, "date": patient.date}
            row |= doses(cohort.combination) | {"backfill": cohort.backfill}
            row["dlt"] = words[patient.outcome]
            if flagged:
                row["evaluable"] = yes_no[patient.outcome == "not-evaluable"]
            if project.trial.control:
                row["arm"] = arms[patient.arm == "control"]
            rows.append(row | {"visit": 1} if cycles else row)
            if cycles and patient.outcome in ("dlt", "no-dlt") and rng.random() < 0.7:
                rows.append(row | {"visit": 2, "dlt": no})
    return rows


def _cohort_rows(rng, project, cohorts, doses, yes_no):
    counts = rng.choice(
        [
            ["patients", "not_evaluable"],
            ["treated", "patients"],
            ["treated", "not_evaluable"],
            ["treated", "patients", "not_evaluable"],
        ]
    )
    counts = [*counts, "dlts", *["pending"] * any(each.pending for each in cohorts)]
    if project.trial.control:
        counts += ["control_patients", "control_dlts", "control_pending"]
    return [
        {"cohort": number, "date": each.date, "backfill": each.backfill}
        | doses(each.combination)
        | {
            count: getattr(each, count, each.patients + each.not_evaluable + each.pending)
            for count in counts
        }
        for number, each in enumerate(cohorts, 1)
    ]
