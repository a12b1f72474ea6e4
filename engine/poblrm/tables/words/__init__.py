"""What the words in a table mean. Listings and tables of scenarios share all of this.

For a heading, in order:

1. `vocabulary` lists the known words, by the idea that each names.
2. `headings` takes a heading apart into those ideas.
3. `heading_roles` guesses from the ideas which of the roles in `meanings` the column has.

For a cell, `cell_words` recognises outcomes and statuses, `level_names` one factor's doses,
`arm_names` whole combinations, and `cohort_labels` the numbers of cohorts.

For a whole row, `side_rows` recognises totals, footnotes and the headings of sections.
"""
