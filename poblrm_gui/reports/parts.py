"""What both reports contain."""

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

SUPPORT = (
    "This report is decision support. Dosing decisions rest with the trial’s investigators and "
    "safety committee. No regulatory compliance is claimed."
)
TALLEST = 760
"""Of a grid, in pixels."""

_UNBROKEN = re.compile(r"Beta\([^)]*\)|(?<=[₁₂)]) [=>] ")


def report(kind: str, project: Project, mark: str, blocks: Iterable[Block]) -> Report:
    """`mark` is the fingerprint for the footer."""
    title = shortened(project.title, 200) or "Untitled trial"
    protocol, version = project.particulars.protocol, project.particulars.version
    names = [f"Protocol {shortened(protocol, 24)}"] * bool(protocol)
    names += [f"version {shortened(version, 10)}"] * bool(version)
    name = ", ".join([shortened(title, 36 if names else 60), *names])
    footer = f"{kind}: {name}\nPOBLRM {__version__} · {mark} · Decision support only"
    return Report(kind, title, footer, list(blocks))


def origin() -> str:
    now = datetime.now().astimezone().isoformat(" ", "minutes")
    return f"Made on {now[:16]} (UTC{now[16:]}) with POBLRM {__version__}."


def design_fingerprint(project: Project, design: Design) -> str:
    """The same in a design report and in every meeting report under that design."""
    return fingerprint(project.seed, project.grid, project.trial, project.orderings, design)


def paragraphs(clauses: Iterable[Clause | ClauseTable], style: Style = "body") -> Iterator[Block]:
    for clause in clauses:
        if isinstance(clause, ClauseTable):
            yield Table(*clause)
            continue
        text = _UNBROKEN.sub(lambda found: found[0].replace(" ", "\u00a0"), clause.text)
        yield Paragraph(text, "formula" if clause.formula else style, clause.name)


def table_of(sheet: Sheet, caption: str, note: str = "") -> Table:
    """A page's table. Its headers break wherever the paper needs them to."""
    headers = [" ".join(header.split()) for header in sheet.headers]
    return Table(caption, headers, sheet.rows, sheet.marks, note)


def grid_height(grid: Grid, row: int) -> int:
    """In pixels, with so many for each row of cells."""
    across, up, *further = (*grid.shape, 1, 1)
    panels = further[0] * further[1]
    tiers = further[1] if len(grid.shape) == 4 else -(-panels // max(1, 9 // across))
    return min(TALLEST, 80 + tiers * (up * row + 20 * (panels > 1)))
