"""Settles what each column of a listing means.

1. `listing_headings` tells the reader which row is the header.
2. `column` gathers each column's heading and values.
3. `roles` guesses a role for each column on its own, such as "dlts" or "date".
4. `layout` decides whether a row is a patient or a cohort, and picks between rival columns.
5. `trial_columns` and `outcome_columns` fit the roles to the trial, and find any that are missing.
6. `doubts` looks at the columns that are left, with `dose_doubts` and `outcome_doubts`. A doubt is
   a reason to think that an unread column matters: the user must then say what it means.
"""
