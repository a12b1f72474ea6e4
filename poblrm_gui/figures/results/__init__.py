"""The tables, plots and notes of a simulation's results, for the Simulate page and the report."""
