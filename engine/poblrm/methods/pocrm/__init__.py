"""The Bayesian partial ordering continual reassessment method (POCRM).

`design` has its values and its words, `model` its formulas, and `kernels` its sums.
"""
