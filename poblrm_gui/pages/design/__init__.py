"""The Design page, where a trial's grid, orderings and designs are edited.

`page` holds three tabs: `grid_tab`, `orderings_tab` and `designs_tab`. `section` has the base class
of their parts, and the `Editor` through which those parts change the project.
"""
