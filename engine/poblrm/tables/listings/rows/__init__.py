"""Reads the rows of a listing whose columns are settled.

1. `doses` reads which arm a row's patients were given.
2. `patients` reads a patient's outcome, or `counts` reads the counts in a row that is a cohort.
3. `entries` puts the two together, into an entry for each patient or each row of counts.
"""
