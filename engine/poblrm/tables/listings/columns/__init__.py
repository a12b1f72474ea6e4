"""Settles what each column of a listing means.

1. `column` gathers each column's heading and values.
2. `roles` guesses a role for each column on its own, such as "dlts" or "date".
3. `layout` decides whether a row is a patient or a cohort, and picks between rival columns.
4. `trial_columns` and `outcome_columns` fit the roles to the trial, and find any that are missing.
5. `doubts` and `outcome_doubts` look at the columns that are left. A doubt is a reason to think
   that a column matters, although it is not read: the user must then say what it means.
"""
