"""Simulated scenarios in the design report, each drawn as a small dose grid.

A panel is one titled grid, with a scenario's true toxicities and a design's selections and
patients. A figure is a row of panels. The report's own design comes first in the results.

A *scenario* is a supposed true toxicity for every combination. The *worst* is the one with the
lowest PCS, the probability of correct selection.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from poblrm import measures
from poblrm.project import Results
from poblrm_gui.figures.results.series import series_of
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

# Heights in pixels. Only a cell in a roomy row has space for its combination's number.
_ROOMY_ROW = 68
_TIGHT_ROW = 50
_LEGEND_HEIGHT = 39
_HEIGHT_OF_ALL_FIGURES = 15_000
"""The most that the appendix's figures may take together, which is about twenty pages."""

_MOST_CELLS_IN_HALF_A_PAGE = 4
"""A grid with at most so many cells across, any control included, can share a row."""


class _Layout(NamedTuple):
    """The shape of a row of panels."""

    across: int
    """How many panels go side by side."""
    height: int


def worst_figures(results: Results, designs: int) -> Iterator[Block]:
    """Yield the first design's worst scenario, under each of the first so many designs."""
    worst = _lowest_pcs_first(results)[0]
    panels = [_panel(results, design, worst, results.labels[design]) for design in range(designs)]
    figures = _figures(results, panels)
    caption = f"The design’s worst scenario, “{results.scenario_names[worst]}”. {KEY}"
    yield from figures[:-1]
    yield figures[-1]._replace(caption=caption)


def scenario_figures(results: Results) -> Iterator[Block]:
    """Yield every scenario under the first design, or its worst if they are too many."""
    names = results.scenario_names
    layout = _layout(results)
    most = layout.across * (_HEIGHT_OF_ALL_FIGURES // layout.height)
    shown = list(range(len(names)))
    text = KEY
    if len(shown) > most:
        shown = _lowest_pcs_first(results)[:most]
        text += f" These are the {most} scenarios with the lowest PCS, of {len(names):,}."
    yield Paragraph(text, keep=True)
    panels = [_panel(results, 0, scenario, f"Scenario “{names[scenario]}”") for scenario in shown]
    yield from _figures(results, panels)


def _lowest_pcs_first(results: Results) -> list[int]:
    """Return the scenarios' indices, from the first design's lowest PCS upwards."""
    return series_of(measures.PCS, results).worst_first()


def _layout(results: Results) -> _Layout:
    """Put two grids side by side if they are narrow, and make their rows roomy if they fit."""
    grid = results.grid
    cells_across = grid.shape[0] + (1 if results.trial.control else 0)
    is_narrow = len(grid.shape) <= 2 and cells_across <= _MOST_CELLS_IN_HALF_A_PAGE
    row = _ROOMY_ROW if parts.grid_height(grid, _ROOMY_ROW) < parts.TALLEST else _TIGHT_ROW
    # `grid_height` allows for a legend, which these grids lack.
    height = PANEL_HEAD + parts.grid_height(grid, row) - _LEGEND_HEIGHT
    return _Layout(across=2 if is_narrow else 1, height=height)


def _figures(results: Results, panels: Sequence[Panel]) -> list[Figure]:
    """Return the panels in rows, without captions."""
    layout = _layout(results)
    across = min(layout.across, len(panels))
    return [
        Figure("", Panels(panels[start : start + across], across), layout.height)
        for start in range(0, len(panels), across)
    ]


def _panel(results: Results, design: int, scenario: int, title: str) -> Panel:
    """Return the grid of one design, which is not the benchmark, in one scenario."""
    result = results.designs[design].scenarios[scenario]
    assert result.treatment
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
    stopped = f"{percent(result.stopped)} stop for toxicity"
    if result.stop_is_correct:
        subtitle = f"{stopped}, which is correct"
    else:
        subtitle = f"{percent(result.pcs)} end correctly; {stopped}"
    scale = HeatScale("", legend=False)
    picture = GridPicture(results.grid, looks, bool(results.trial.control), scale)
    return Panel(title, subtitle, picture)
