"""The advice while some outcomes are not yet known.

`endings` lists every way in which they could end, and assesses each. `agreement` finds what those
assessments have in common. `pending_outcomes` holds the result, and `advice` words it.
"""
