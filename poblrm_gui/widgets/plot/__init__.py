"""Themed plots. Importing these modules loads pyqtgraph, so the shell never does."""
