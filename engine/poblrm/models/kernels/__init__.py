"""Compiled code. Kernels are serial, release the GIL, and trust the sizes of their arrays."""
