"""Calibration: searching grids of prior values for the highest geometric mean of PCS.

`plan` turns the user's choices into a search, and `run` carries it out. The three searches are in
`cyclic`, `full_grid` and `race`. They ask an objective for the `score` of each point, and the
`evaluator` is the objective that simulates.
"""
