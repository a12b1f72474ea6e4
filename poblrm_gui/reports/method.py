"""The design report's appendix on the method."""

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
_MOST_PLACES = 1_200


def method_blocks(setup: Setup, design: Design) -> Iterator[Block]:
    yield from parts.paragraphs(design.model_clauses(setup))
    try:
        if view := design.prior_view(setup):
            shown = view if view.pseudo and view.pseudo.used else view._replace(pseudo=None)
            caption = f"Toxicity before the first patient. {view.note}".strip()
            if not view.by_dose:
                yield Figure(caption, partial(draw_prior, shown), 270)
            for curve in view.by_dose:
                drawing = partial(draw_dose_curve, curve, view.target)
                yield Figure(f"{curve.drug} alone. {caption}", drawing, 230)
    except InputError as error:
        yield Paragraph(sentence(str(error)), "warning")
    if design.has_orderings:
        yield from _orderings(setup)
    if estimation := list(design.estimation_clauses(setup)):
        yield Heading("Estimation", 2)
        yield from parts.paragraphs(estimation)


def _orderings(setup: Setup) -> Iterator[Block]:
    yield Heading("Orderings", 2)
    yield Paragraph(protocol.ordering_clause(setup).text, keep=True)
    pairs = list(zip(setup.orderings, prior_probabilities(setup.orderings), strict=True))
    most = min(_MOST_ORDERINGS, _MOST_PLACES // setup.grid.size)
    rows = [
        (f"{index}: {ordering.name}", f"{share:.3g}", ", ".join(map(str, ordering.order)))
        for index, (ordering, share) in enumerate(pairs[:most], 1)
    ]
    note = ""
    if rest := [share for _, share in pairs[most:]]:
        note = (
            f"Not shown: {counted(len(rest), 'ordering')}, with prior probability {sum(rest):.3g} "
            "in all. The project file lists them, and the design’s fingerprint covers them."
        )
    headers = ("Ordering", "Prior probability", "Combinations, from least to most toxic")
    yield Table("The orderings.", headers, rows, note=note)
