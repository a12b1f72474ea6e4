"""Numerical tools that know nothing of any one method.

Compiling
    `compile` turns a function into machine code (a *kernel*) with Numba, and caches it. `shipped`
    holds the kernels that come with an installer, and `activity` says whether one is being
    compiled.
Vector arithmetic
    `lanes` is a type for eight numbers at once, and `elementary` has functions of it.
Quadrature
    `quadrature` gives tail probabilities from equally spaced nodes.
Importance sampling
    `sobol` makes the points, `t_mixture` is the proposal distribution, and `adaptive_sampling`
    fits it. `sample_table` stores a sample, and `importance_sums` takes posterior means from it.
Batches
    `repeats` finds the work that a batch repeats, and `relations` multiplies boolean matrices.
"""
