"""The two reports: one for a dose-escalation meeting, and one that describes a design.

A report is made in three steps:

1. `meeting.report` or `design` composes it, as the plain blocks that `model` defines.
2. `images` draws its figures.
3. `pdf` or `word` writes its pages.

The window's way in is `commands`, and the command line's is `headless`.
"""
