"""Compiled code. Kernels are serial, release the GIL and check no bounds: callers size the arrays."""
