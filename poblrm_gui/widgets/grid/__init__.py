"""The dose grid: one picture for every page and for reports.

`picture` says what to show, `geometry` works out where it goes, `painting` and `path` paint it, and
`widget` puts it on the screen.
"""
