"""The design report's section on calibration."""

from collections.abc import Iterator

from poblrm import tuning
from poblrm.methods import Design
from poblrm.project import Project
from poblrm.values import number
from poblrm_gui.figures.results.notes import provenance
from poblrm_gui.reports.model import Block, Heading, Paragraph, Table

_OUT_OF_DATE = (
    "The stored {} is out of date, and its figures are not given. The trial, scenarios, orderings, "
    "design or release has changed since it was run."
)


def calibration_blocks(project: Project, design: Design) -> Iterator[Block]:
    yield from _optimisation_blocks(project, design)
    yield from _search_blocks(project, design)


def _optimisation_blocks(project: Project, design: Design) -> Iterator[Block]:
    stored = tuning.stored_optimisation(project, design)
    if stored is None:
        return
    yield Heading("Optimisation of the design")
    if not tuning.is_current_optimisation(project, design, stored):
        yield Paragraph(_OUT_OF_DATE.format("optimisation"), "warning")
        return
    if (validation := stored.validation) is None:
        yield Paragraph("An optimisation was begun, but not finished.", "warning")
        return
    yield Paragraph(
        "A computer search (CMA-ES) began from a first choice of design, called the start. It "
        "looked for the prior that most often selects a correct combination, and kept the safety "
        "rules as they were. " + tuning.search_text(stored, validation)
    )
    verdict = tuning.verdict_of(validation)
    used = tuning.uses_result(design, stored)
    which = "the optimised design" if used else "the start"
    against = ", against the verdict below" * (used != verdict.adopt)
    yield Paragraph(
        f"The design in this report is {which}{against}.", "warning" if against else "body"
    )
    yield Paragraph(" ".join(verdict.sentences), lead="Verdict.")
    table = tuning.comparison_table(validation)
    yield Table("The validation.", *table, note=tuning.GAPS_NOTE)
    table = tuning.changes_table(project, stored.start, validation.best)
    yield Table("What the search changed.", *table, note=" ".join(design.untuned_notes()))


def _search_blocks(project: Project, design: Design) -> Iterator[Block]:
    run = tuning.stored_run(project, design)
    if run is None:
        return
    yield Heading("Calibration of the prior")
    if not tuning.is_current(project, design, run):
        yield Paragraph(_OUT_OF_DATE.format("calibration"), "warning")
        return
    if run.best is None or run.validation is None:
        yield Paragraph("A calibration was begun, but not finished.", "warning")
        return
    best, own = run.best, tuning.values_of(design)
    keys = [key for key in run.search.parameters if key not in design.without_effect()]
    yield Paragraph(
        "The search looked for the prior with the highest geometric mean, over scenarios, of the "
        "probability of correct selection (PCS). "
        + " ".join([tuning.method_text(run), *design.untuned_notes()])
    )
    if all(own[key] == best[key] for key in keys):
        yield Paragraph("The design in this report uses the calibrated prior.")
    else:
        yield Paragraph("The design in this report does not use the calibrated prior.", "warning")
    rows = [
        [
            tuning.parameter_name(key),
            ", ".join(map(number, run.search.grids[key])),
            *(number(values[key]) for values in (run.search.start, best, own)),
        ]
        for key in keys
    ]
    headers = ("Parameter", "Values offered to the search", "Start", "Calibrated", "This design")
    note = "First and spacing are the skeleton’s lowest value and its step."
    spaced = any(key.endswith("spacing") for key in keys)
    yield Table("The calibrated parameters.", headers, rows, note=note * spaced)
    yield Paragraph(tuning.verdict_text(run.validation))
    caption = f"Validation: means over {provenance(run.validation)}."
    note = "± is half the 95% interval for simulation error, in percentage points."
    yield Table(caption, *tuning.means_table(run.validation), note=note)
    yield from (Paragraph(text, "warning") for text in tuning.warnings(run))
