"""The compilations that are under way. They can be seen without importing Numba."""

under_way: list[object] = []
