"""The report for a dose-escalation meeting.

`report` puts it together from its `first_page`, the `data`, the `estimates` and the `record`.
`dialog` makes it from the window.
"""
