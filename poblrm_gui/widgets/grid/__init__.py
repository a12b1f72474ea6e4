"""The dose grid: one picture for every page and for reports."""
