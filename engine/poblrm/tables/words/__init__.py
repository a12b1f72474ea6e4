"""What the words in a table mean. Listings and tables of scenarios share all of this.

For a heading, in order:

1. `vocabulary` lists the known words, by the idea that each names.
2. `headings` takes a heading apart into those ideas.
3. `meanings` guesses the column's role from the ideas.

For a cell, `cell_words` recognises outcomes and statuses, and `arm_names` doses and combinations.
For a whole row, `side_rows` recognises totals, footnotes and the headings of sections.
"""
