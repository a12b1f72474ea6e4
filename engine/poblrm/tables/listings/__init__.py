"""Imports a listing: a table of patients or cohorts, from a trial's database or a spreadsheet.

`cohort_file` imports this trial's cohorts, by these steps:

1. `opening` reads the table and sets aside the rows that are not data. `reshaping` gives each fact
   a column of its own.
2. `columns` settles what each column means, and asks the user about any that is in doubt.
3. `rows` makes an entry of each patient, or of each row of counts.
4. `cohorts` gathers the entries into cohorts, and puts those in order of entry.

Each step adds its problems to the table, so that many are reported at once. Nothing is imported
unless all of the listing can be read.

`history_file` imports earlier trials' data with the first three steps. `updates` merges
imported cohorts with those that the trial already has.
"""
