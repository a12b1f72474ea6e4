"""What a user sees of a widget."""


def legend(plot):
    return [key.name for key in plot.header.keys]


def centre(grid, place):
    """The middle of a combination or a cell, in the widget."""
    cell = grid._cell_of(place) if isinstance(place, int) else place
    return grid._boxes()[cell].center().toPoint()
