"""Sets the cohorts of a new listing beside those that the trial already has.

1. `matching` finds which patients and cohorts are in both.
2. `merging` makes the trial's new cohorts from the two.
3. `changes` lists in words how those differ from the old ones, for the user to confirm.
"""
