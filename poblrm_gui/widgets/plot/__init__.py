"""Plots in the theme's colours, built on pyqtgraph.

`frame` has the widget, and `canvas` has the marks to draw on it. Importing these modules loads
pyqtgraph, which is slow, so nothing does so before the window is up.
"""
