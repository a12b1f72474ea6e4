"""The POBLRM over all orderings: the paper's curve, summed exactly over every ordering.

Read `design` for its values, `nodes` for the model and its quadrature, `kernels/sums` for the sum
over the orderings, `model` for the figures, and `chooser` for the choice.
"""
