"""How a trial under way and its recommendation are shown, on the Conduct page and in reports.

The engine's `Recommendation` holds the advice and every figure behind it. These modules only format
it: as `wording`, `tables`, `plots`, and `pictures` on the dose grid. `history` sets each cohort
against the advice of its day, and `pending` shows what the outcomes not yet known could lead to.
"""
