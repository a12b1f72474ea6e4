"""The design report's sections on how the design was tuned: its optimisation and its calibration.

Each section is a series of blocks (headings, paragraphs and tables), made from the run that the
project has stored for the design. Figures are given only for a run that is finished and current.

Both are searches for a better prior: a *calibration* tries grids of values, and an *optimisation*
is continuous. A *run* is a search's record, and is *current* while its inputs are unchanged. The
*validation* simulates the result on fresh patients, and the *verdict* says whether to adopt it.
"""

from collections.abc import Iterator

from poblrm import tuning
from poblrm.methods import Design
from poblrm.project import CalibrationRun, Optimisation, Project, Search
from poblrm.values import number
from poblrm_gui.figures.results.notes import provenance
from poblrm_gui.reports.model import Block, Heading, Paragraph, Table


def calibration_blocks(project: Project, design: Design) -> Iterator[Block]:
    """Yield a section for each kind of search that the project has stored for the design."""
    optimisation = tuning.stored_run(project, design, Optimisation)
    if optimisation is not None:
        yield Heading("Optimisation of the design")
        yield from _optimisation_blocks(project, design, optimisation)
    run = tuning.stored_run(project, design, CalibrationRun)
    if run is not None:
        yield Heading("Calibration of the prior")
        yield from _calibration_blocks(project, design, run)


def _optimisation_blocks(
    project: Project, design: Design, optimisation: Optimisation
) -> Iterator[Block]:
    """Yield the method, which design is in use, the verdict, and the tables behind it."""
    if not tuning.is_current(project, design, optimisation):
        yield _out_of_date("optimisation")
        return
    validation = optimisation.validation
    if validation is None:
        yield Paragraph("An optimisation was begun, but not finished.", "warning")
        return
    yield Paragraph(
        "A computer search (CMA-ES) began from a first choice of design, called the start. It "
        "looked for the prior that most often selects a correct combination, and kept the safety "
        "rules as they were. " + tuning.search_text(optimisation, validation)
    )
    verdict = tuning.verdict_of(validation)
    in_use = tuning.uses_result(design, optimisation)
    which = "the optimised design" if in_use else "the start"
    # The design follows the verdict if it uses a result that was recommended, or keeps the start
    # when the result was not.
    if in_use == verdict.adopt:
        yield Paragraph(f"The design in this report is {which}.", "body")
    else:
        text = f"The design in this report is {which}, against the verdict below."
        yield Paragraph(text, "warning")
    advice, *comparisons = verdict.paragraphs
    yield Paragraph(advice, lead="Verdict.")
    yield from map(Paragraph, comparisons)
    header, rows = tuning.comparison_table(validation)
    yield Table("The validation.", header, rows, note=tuning.GAPS_NOTE)
    header, rows = tuning.changes_table(project, optimisation.start, validation.best)
    yield Table("What the search changed.", header, rows, note=" ".join(design.untuned_notes()))


def _calibration_blocks(project: Project, design: Design, run: CalibrationRun) -> Iterator[Block]:
    """Yield the method, whether the prior is in use, its values, and its validation."""
    if not tuning.is_current(project, design, run):
        yield _out_of_date("calibration")
        return
    if run.best is None or run.validation is None:
        yield Paragraph("A calibration was begun, but not finished.", "warning")
        return
    yield Paragraph(
        "The search looked for the prior with the highest geometric mean, over scenarios, of the "
        "probability of correct selection (PCS). "
        + " ".join([tuning.method_text(run), *design.untuned_notes()])
    )
    own = tuning.values_of(design)
    # A parameter is "without effect" if no value of it would change a decision of this design.
    keys = [key for key in run.search.parameters if key not in design.without_effect()]
    if all(own[key] == run.best[key] for key in keys):
        yield Paragraph("The design in this report uses the calibrated prior.")
    else:
        yield Paragraph("The design in this report does not use the calibrated prior.", "warning")
    yield _parameters_table(run.search, keys, run.best, own)
    yield Paragraph(tuning.verdict_text(run.validation))
    caption = f"Validation: means over {provenance(run.validation)}."
    header, rows = tuning.means_table(run.validation)
    note = "± is half the 95% interval for simulation error, in percentage points."
    yield Table(caption, header, rows, note=note)
    for warning in tuning.warnings(run):
        yield Paragraph(warning, "warning")


def _parameters_table(
    search: Search, keys: list[str], calibrated: dict[str, float], own: dict[str, float]
) -> Table:
    """Return a row for each parameter: its grid, start, calibrated value and the design's own."""
    header = ("Parameter", "Values offered to the search", "Start", "Calibrated", "This design")
    rows = [
        [
            tuning.parameter_name(key),
            ", ".join(number(value) for value in search.grids[key]),
            number(search.start[key]),
            number(calibrated[key]),
            number(own[key]),
        ]
        for key in keys
    ]
    note = ""
    if any(key.endswith("spacing") for key in keys):
        note = "First and spacing are the skeleton’s lowest value and its step."
    return Table("The calibrated parameters.", header, rows, note=note)


def _out_of_date(noun: str) -> Paragraph:
    text = (
        f"The stored {noun} is out of date, and its figures are not given: "
        f"{tuning.OUT_OF_DATE_CAUSE}."
    )
    return Paragraph(text, "warning")
