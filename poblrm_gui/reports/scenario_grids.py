"""Scenarios as small dose grids, each with its true toxicities, selections and patients."""

from collections.abc import Iterator, Sequence

from poblrm.project import Results
from poblrm.tables import design_labels
from poblrm_gui.figures.results import measures
from poblrm_gui.reports import parts
from poblrm_gui.reports.model import Block, Figure, Panel, Panels, Paragraph
from poblrm_gui.reports.page import PANEL_HEAD
from poblrm_gui.widgets.grid.picture import GridPicture, HeatScale, Look
from poblrm_gui.widgets.numbers import decimal, percent

KEY = (
    "A cell gives the share of trials that select its combination, then its true toxicity, then "
    "the mean number of patients (n) who are given it. Darker cells are selected more often. A "
    "correct answer has a thick border."
)

_ROOMY_ROW, _TIGHT_ROW = 68, 50
"""Only a roomy cell has its number."""
_NO_LEGEND = 39
_MOST_ACROSS = 4
_MOST_PIXELS = 15_000
"""About twenty pages."""


def worst_figures(results: Results, designs: int) -> Iterator[Block]:
    """The first design's worst scenario, under each of the first so many designs."""
    row = measures.pcs(results).worst_first()[0]
    labels = design_labels(results)
    *earlier, last = _rows(results, [_panel(results, at, row, labels[at]) for at in range(designs)])
    name = results.designs[0].scenarios[row].name
    yield from earlier
    yield last._replace(caption=f"The design’s worst scenario, “{name}”. {KEY}")


def scenario_figures(results: Results) -> Iterator[Block]:
    scenarios = results.designs[0].scenarios
    places, height = _shape(results)
    most, rows, text = places * (_MOST_PIXELS // height), list(range(len(scenarios))), KEY
    if len(rows) > most:
        rows = measures.pcs(results).worst_first()[:most]
        text += f" These are the {most} scenarios with the lowest PCS, of {len(scenarios):,}."
    yield Paragraph(text, keep=True)
    panels = [_panel(results, 0, row, f"Scenario “{scenarios[row].name}”") for row in rows]
    yield from _rows(results, panels)


def _shape(results: Results) -> tuple[int, int]:
    """How many grids go side by side, and their height."""
    grid = results.grid
    narrow = len(grid.shape) < 3 and grid.shape[0] + bool(results.trial.control) <= _MOST_ACROSS
    row = _ROOMY_ROW if parts.grid_height(grid, _ROOMY_ROW) < parts.TALLEST else _TIGHT_ROW
    return 1 + narrow, PANEL_HEAD + parts.grid_height(grid, row) - _NO_LEGEND


def _rows(results: Results, panels: Sequence[Panel]) -> list[Figure]:
    places, height = _shape(results)
    places = min(places, len(panels))
    starts = range(0, len(panels), places)
    return [Figure("", Panels(panels[at : at + places], places), height) for at in starts]


def _panel(results: Results, design: int, row: int, title: str) -> Panel:
    result = results.designs[design].scenarios[row]
    assert result.treatment
    scale = HeatScale("", legend=False)
    looks = {
        arm: Look(
            [percent(share, 0), f"true {100 * truth:.3g}%", f"n = {decimal(patients, 1)}"],
            share,
            outline="text" if arm in result.correct else None,
        )
        for arm, share, truth, patients in zip(
            results.arms, result.selection, result.truth, result.treatment.patients, strict=True
        )
    }
    subtitle = f"{percent(result.pcs)} end correctly; {percent(result.stopped)} stop for toxicity"
    if result.stop_is_correct:
        subtitle = f"{percent(result.stopped)} stop for toxicity, which is correct"
    return Panel(
        title, subtitle, GridPicture(results.grid, looks, bool(results.trial.control), scale)
    )
