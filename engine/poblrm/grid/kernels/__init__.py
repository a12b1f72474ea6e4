"""Compiled sums over all the orderings of a grid."""
