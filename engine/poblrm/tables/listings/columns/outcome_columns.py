"""Which of a listing's columns give its outcomes and counts, in this trial or an earlier one."""

from poblrm.tables.listings.columns.column import Column
from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import quoted
from poblrm.tables.words.cell_words import standing

_PLAIN_PATIENTS = ("patients", "n", "npatients", "numberofpatients", "noofpatients", "subjects")
CONTROL_COUNTS = tuple(
    f"control_{count}" for count in ("patients", "dlts", "treated", "not_evaluable", "pending")
)


def fit_outcomes(layout: Layout) -> None:
    statuses = [each for each in layout.used.pop("status", ()) if _tells(layout, each)]
    if not layout.per_patient:
        _fit_counts(layout, statuses)
        return
    if "dlt" not in layout and statuses and layout.guesses[statuses[0]].rank > 0:
        layout.used["dlt"] = [statuses.pop(0)]
    layout.used["status"] = statuses
    for role in ("patients", "no_dlts", "treated"):
        for column in layout.used.get(role, ()):
            if (
                role == "treated"
                and column.is_flag
                and column.heading.has("treated enrolled randomised")
            ):
                if column.varies and {"included", "inclusion"} & set(column.heading.words):
                    layout.ask(column, "may say who was dosed, or who is evaluable")
                continue
            layout.used[role] = []
            if not column.heading.has("cohort") and column.values not in ([], ["1"]):
                layout.ask(column, "seems to count patients, in a table with a row for each")
    for role in CONTROL_COUNTS:
        for column in layout.used.pop(role, ()):
            layout.ask(column, "is about the control, and needs a row per cohort")


def _tells(layout: Layout, column: Column) -> bool:
    said = layout.guesses[column].rank > 0 or column.heading.has("completed")
    return said or column.any(standing)


def _fit_counts(layout: Layout, statuses: list[Column]) -> None:
    layout.used.pop("patient", None)
    if (
        "no_dlts" in layout
        and "dlts" not in layout
        and layout["no_dlts"].heading.words[:1] == ("no",)
    ):
        if any(each.text.lower().startswith("no") for each in layout.used.get("patients", ())):
            layout.assign(layout.used.pop("no_dlts")[0], "dlts")
        else:
            layout.ask(layout["no_dlts"], "may count the DLTs, or the patients with none")
    for column in statuses:
        if column.any(lambda text: standing(text) in ("untreated", "not-evaluable")):
            layout.ask(column, "may say that a cohort is not to be counted")
        unsettled = column.any(lambda text: standing(text) in ("pending", "ongoing"))
        if "pending" not in layout and (unsettled or (column.is_flag and column.varies)):
            layout.ask(
                column, "says that a cohort is not complete, but no column counts who is pending"
            )
    if "treated" in layout and layout["treated"].is_flag and not layout["treated"].is_whole:
        layout.used.setdefault("evaluable", []).append(layout.used.pop("treated")[0])
    for column in layout.used.pop("evaluable", ()):
        if column.varies:
            layout.ask(column, "is a yes or no, and not a count of patients")
    for column in layout.used.pop("visit", ()):
        if column.varies:
            layout.ask(column, "may list a cohort once for each visit")
    if "control" in layout and not (layout["control"].is_flag and not layout["control"].is_whole):
        layout.ask(layout["control"], "seems to be about the control")
    rest = [layout[role] for role in ("not_evaluable", "pending") if role in layout]
    if "patients" in layout and "treated" not in layout and any(any(c.numbers) for c in rest):
        column = layout["patients"]
        if not (column.heading.has("evaluable") or column.is_headed(*_PLAIN_PATIENTS)):
            layout.ask(column, f"may or may not include those under {quoted(rest[0].name)}")
    controls = any(role in layout for role in CONTROL_COUNTS)
    for role in ("treated", "patients", "dlts") if controls else ():
        if role in layout and "total" in layout[role].heading.words:
            layout.ask(layout[role], "may or may not include the control's patients")


def missing_outcomes(layout: Layout) -> list[str]:
    if layout.per_patient:
        return [] if "dlt" in layout else ["dlt"]
    missing = []
    for arm in ("", "control_"):
        counted = any(f"{arm}{role}" in layout for role in ("patients", "treated", "no_dlts"))
        if f"{arm}dlts" not in layout:
            missing += [f"{arm}dlts"] if counted or not arm else []
        elif not counted and not layout[f"{arm}dlts"].is_fraction:
            missing.append(f"{arm}patients")
    return missing
