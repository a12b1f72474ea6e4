"""The panel beside the Conduct page's tabs: the next cohort, or the final selection."""
