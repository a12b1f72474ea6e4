"""Reads the rows of a listing whose columns are settled.

1. In a row per patient, `patient_rows` gathers each patient's visits, and `patient_outcomes`
   settles one outcome from them. In a row per cohort, `counts` reads the patients and the DLTs.
2. `doses` reads which arm they were given, and `order_column` when they entered the trial.
3. `entries` puts these together, into an entry for each patient or each row of counts.
4. `count_checks` makes sure that the counts are each cohort's own, and `totals` that the listing's
   totals and footnotes agree with them.
"""
