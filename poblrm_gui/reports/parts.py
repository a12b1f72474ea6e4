"""The parts that the meeting report and the design report have in common.

These are the title and the footer, a few standard sentences, and the means to turn the engine's
clauses and the window's tables into a report's blocks. A *clause* is a paragraph of the protocol,
as a design or a rule words it. A *fingerprint* is a short code that changes with its inputs.
"""

import math
import re
from collections.abc import Iterable, Iterator
from datetime import datetime

from poblrm import __version__
from poblrm.grid import Grid
from poblrm.methods import Design
from poblrm.project import Project
from poblrm.values import Clause, ClauseTable, fingerprint
from poblrm_gui.reports.model import Block, Paragraph, Report, Style, Table, shortened
from poblrm_gui.widgets.table import Sheet

DISCLAIMER = (
    "This report is decision support. Dosing decisions rest with the trial’s investigators and "
    "safety committee. No regulatory compliance is claimed."
)
TALLEST = 760
"""The greatest height of a dose grid's figure, in pixels."""
NO_BREAK_SPACE = "\u00a0"

# Formulas that no line may end within: "Beta(1, 2)", and the " = " or " > " after "θ₁" or ")".
_UNBREAKABLE = re.compile(r"Beta\([^)]*\)|(?<=[₁₂)]) [=>] ")

_AXES_PIXELS = 80
"""The height of what surrounds a dose grid's cells."""
_PANEL_TITLE_PIXELS = 20
"""The height of the title over each panel, in a grid that has several."""
_CELLS_ACROSS = 9
"""The panels of a grid with three factors stand side by side up to so many cells."""


def report(kind: str, project: Project, fingerprint_text: str, blocks: Iterable[Block]) -> Report:
    """Return a report of these blocks, under the project's title.

    Its footer names the trial and its protocol, and prints `fingerprint_text`.
    """
    # The numbers here are the most characters that each part may take up on the page.
    title = shortened(project.title, 200) or "Untitled trial"
    particulars = project.particulars
    protocol_names = []
    if particulars.protocol:
        protocol_names.append(f"Protocol {shortened(particulars.protocol, 24)}")
    if particulars.version:
        protocol_names.append(f"version {shortened(particulars.version, 10)}")
    # The footer's first line has room for less of the title if the protocol is named too.
    short_title = shortened(title, 36 if protocol_names else 60)
    name = ", ".join([short_title, *protocol_names])
    footer = f"{kind}: {name}\nPOBLRM {__version__} · {fingerprint_text} · Decision support only"
    return Report(kind, title, footer, list(blocks))


def made_on() -> str:
    """Return a sentence that says when the report was made, and with which release."""
    now = datetime.now().astimezone()
    local_time = now.replace(tzinfo=None).isoformat(" ", "minutes")
    utc_offset = now.isoformat(" ", "minutes").removeprefix(local_time)
    return f"Made on {local_time} (UTC{utc_offset}) with POBLRM {__version__}."


def design_fingerprint(project: Project, design: Design) -> str:
    """Return the fingerprint of a design and of the trial that it is for, without the cohorts.

    It is the same in a design report and in every meeting report under that design.
    """
    return fingerprint(project.seed, project.grid, project.trial, project.orderings, design)


def paragraphs(clauses: Iterable[Clause | ClauseTable], style: Style = "body") -> Iterator[Block]:
    """Yield a block for each clause: a table, a formula, or a paragraph in this style."""
    for clause in clauses:
        if isinstance(clause, ClauseTable):
            yield clause_table(clause)
        else:
            text = _UNBREAKABLE.sub(
                lambda match: match[0].replace(" ", NO_BREAK_SPACE), clause.text
            )
            yield Paragraph(text, "formula" if clause.formula else style, lead=clause.name)


def clause_table(table: ClauseTable) -> Table:
    """Return a table of the protocol as a report's table."""
    return Table(table.caption, table.headers, table.rows)


def table_of(sheet: Sheet, caption: str, note: str = "") -> Table:
    """Return a table of the window as a report's table.

    Its headers lose their line breaks, so that they can break wherever the paper needs them to.
    """
    headers = [" ".join(header.split()) for header in sheet.headers]
    return Table(caption, headers, sheet.rows, sheet.marks, note)


def grid_height(grid: Grid, row_pixels: int) -> int:
    """Return the height in pixels of a dose grid's figure, with so many for each row of cells.

    The first factor runs across, and the second upwards. Any further factors make panels, which
    are laid out in rows.
    """
    # A factor that the grid does not have counts as one level.
    first, second, third, fourth = (*grid.shape, 1, 1, 1)[:4]
    panels = third * fourth
    if len(grid.shape) == 4:
        panel_rows = fourth
    else:
        panels_per_row = max(1, _CELLS_ACROSS // first)
        panel_rows = math.ceil(panels / panels_per_row)
    panel_height = second * row_pixels
    if panels > 1:
        panel_height += _PANEL_TITLE_PIXELS
    return min(TALLEST, _AXES_PIXELS + panel_rows * panel_height)
