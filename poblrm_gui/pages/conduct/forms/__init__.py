"""The forms and dialogs in which cohorts and their outcomes are typed and corrected."""
