"""Calibration: searching grids of prior values for the highest geometric mean of PCS.

`plan` turns the user's choices into a search, and `run` carries it out. The three searches are in
`cyclic`, `full_grid` and `race`. They ask an objective for the `score` of each point, and the
`evaluator` is the objective that simulates.

A *point* is one value for each parameter of the prior. PCS is the probability of correct selection,
and its mean is over the scenarios.
"""
