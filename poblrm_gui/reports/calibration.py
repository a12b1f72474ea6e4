"""The design report's section on calibration."""

from collections.abc import Iterator

from poblrm.calibration import wording
from poblrm.calibration.findings import warnings
from poblrm.calibration.parameters import kept_notes, values_of, without_effect
from poblrm.calibration.records import is_current, stored_run
from poblrm.methods.design import Design
from poblrm.project.project import Project
from poblrm.values.clause import number
from poblrm_gui.figures.results.notes import provenance
from poblrm_gui.reports.model import Block, Heading, Paragraph, Table


def calibration_blocks(project: Project, design: Design) -> Iterator[Block]:
    run = stored_run(project, design)
    if run is None:
        return
    yield Heading("Calibration of the prior")
    if not is_current(project, design, run):
        yield Paragraph(
            "The stored calibration is out of date, and its figures are not given. The trial, "
            "scenarios, orderings, design or release has changed since it was run.",
            "warning",
        )
        return
    if run.best is None or run.validation is None:
        yield Paragraph("A calibration was begun, but not finished.", "warning")
        return
    best, own = run.best, values_of(design)
    keys = [key for key in run.search.parameters if key not in without_effect(design)]
    yield Paragraph(
        "The search looked for the prior with the highest geometric mean, over scenarios, of the "
        "probability of correct selection (PCS). "
        + " ".join([wording.method_text(run), *kept_notes(design)])
    )
    if all(own[key] == best[key] for key in keys):
        yield Paragraph("The design in this report uses the calibrated prior.")
    else:
        yield Paragraph("The design in this report does not use the calibrated prior.", "warning")
    rows = [
        [
            wording.parameter_name(key),
            ", ".join(map(number, run.search.grids[key])),
            *(number(values[key]) for values in (run.search.start, best, own)),
        ]
        for key in keys
    ]
    headers = ("Parameter", "Values offered to the search", "Start", "Calibrated", "This design")
    note = "First and spacing are the skeleton’s lowest value and its step."
    spaced = any(key.endswith("spacing") for key in keys)
    yield Table("The calibrated parameters.", headers, rows, note=note * spaced)
    yield Paragraph(wording.verdict_text(run.validation))
    caption = f"Validation: means over {provenance(run.validation)}."
    note = "± is half the 95% interval for simulation error, in percentage points."
    yield Table(caption, *wording.means_table(run.validation), note=note)
    yield from (Paragraph(text, "warning") for text in warnings(run))
