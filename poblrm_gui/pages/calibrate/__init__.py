"""The Calibrate page, on which a design is tuned.

Its first tab is the `optimiser`, and its second has the paper's searches. Both run their work as a
`job`, and put a result into the design by `adoption`.

The paper is Chen and Mozgunov's, on the POBLRM. Its searches try a grid of values for the prior.
"""
