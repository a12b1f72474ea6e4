"""Makes cohorts of a listing's entries, each of which is one patient or one row of counts.

1. `grouping` gathers the entries of each cohort: by the column of cohorts if there is one, and
   otherwise by runs of the same combination.
2. `entry_order` puts the cohorts in the order in which they entered the trial.

With no column of cohorts, the entries are put in order first, since the runs depend on it.
"""
