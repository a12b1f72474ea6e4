"""The record of which kernels Numba is compiling at this moment.

A *kernel* is a function that Numba compiles. `compile` keeps the record up to date. It has a module
of its own so that the window can tell the user why it is waiting, without importing Numba.
"""

under_way: list[object] = []
"""One entry for each compilation that has started and not ended."""
