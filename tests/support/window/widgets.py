"""Helpers for tests of the window, which read what a user sees of a plot or a dose grid."""


def legend(plot):
    """Return the names in a plot's legend, in order."""
    return [key.name for key in plot.header.keys]


def centre(grid, place):
    """Return the point of a `DoseGrid` in the middle of an arm (a number) or a cell (a tuple)."""
    cell = grid._cell_of(place) if isinstance(place, int) else place
    return grid._boxes()[cell].center().toPoint()
