"""The design report's appendix on the method: its model, prior, orderings and estimation.

The design words its own *clauses*, which are the paragraphs of a protocol, so nothing here depends
on which method it is. An *ordering* ranks all the combinations from least to most toxic.
"""

from collections.abc import Iterator
from functools import partial

from poblrm import protocol
from poblrm.errors import InputError
from poblrm.grid import prior_probabilities
from poblrm.methods import Design
from poblrm.trial import Setup
from poblrm_gui.figures.design import draw_prior
from poblrm_gui.figures.doses import draw_dose_curve
from poblrm_gui.reports import parts
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Table
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.text import sentence

_MOST_ORDERINGS = 50
"""The table lists at most so many orderings, to keep the appendix short."""
_MOST_LISTED_COMBINATIONS = 1_200
"""The most combinations in the whole table, so a large grid has fewer orderings listed."""
# The heights of the plots.
_PRIOR_PLOT_PIXELS = 270
_DOSE_PLOT_PIXELS = 230


def method_blocks(setup: Setup, design: Design) -> Iterator[Block]:
    """Yield the appendix. `setup` holds the grid, the trial's plan and the design's orderings."""
    yield from parts.paragraphs(design.model_clauses(setup))
    # The report's body has a row for each whole cohort. Here is one for every number of patients.
    decision_table = design.decision_table(setup)
    if decision_table and setup.trial.cohort_size > 1:
        yield parts.clause_table(decision_table)
    try:
        yield from _prior_figures(setup, design)
    except InputError as error:
        # The report says that the prior cannot be drawn, and the rest of it is still made.
        yield Paragraph(sentence(str(error)), "warning")
    if design.has_orderings:
        yield Heading("Orderings", 2)
        yield Paragraph(protocol.ordering_clause(setup).text, keep=True)
        yield _ordering_table(setup)
    estimation = list(design.estimation_clauses(setup))
    if estimation:
        yield Heading("Estimation", 2)
        yield from parts.paragraphs(estimation)


def _prior_figures(setup: Setup, design: Design) -> Iterator[Figure]:
    """Yield the plots of the prior toxicity: a curve by dose for each drug, or else one plot."""
    view = design.prior_view(setup)
    if not view:
        return
    caption = f"Toxicity before the first patient. {view.note}".strip()
    if view.by_dose:
        for curve in view.by_dose:
            drawing = partial(draw_dose_curve, curve, view.target)
            yield Figure(f"{curve.drug} alone. {caption}", drawing, _DOSE_PLOT_PIXELS)
        return
    # The prior as pseudo-data is drawn only if the design uses it.
    if not (view.pseudo and view.pseudo.used):
        view = view._replace(pseudo=None)
    yield Figure(caption, partial(draw_prior, view), _PRIOR_PLOT_PIXELS)


def _ordering_table(setup: Setup) -> Table:
    """Return the first orderings with their prior probabilities, and a note on any left out."""
    probabilities = prior_probabilities(setup.orderings)
    most = min(_MOST_ORDERINGS, _MOST_LISTED_COMBINATIONS // setup.grid.size)
    listed = zip(setup.orderings[:most], probabilities[:most], strict=True)
    rows = [
        (f"{number}: {ordering.name}", f"{probability:.3g}", ", ".join(map(str, ordering.order)))
        for number, (ordering, probability) in enumerate(listed, 1)
    ]
    left_out = list(probabilities[most:])
    note = ""
    if left_out:
        note = (
            f"Not shown: {counted(len(left_out), 'ordering')}, with prior probability "
            f"{sum(left_out):.3g} in all. "
            "The project file lists them, and the design’s fingerprint covers them."
        )
    headers = ("Ordering", "Prior probability", "Combinations, from least to most toxic")
    return Table("The orderings.", headers, rows, note=note)
