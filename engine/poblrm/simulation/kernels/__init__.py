"""Simulation's compiled code: the cohorts' DLTs, and the sums of the benchmark."""
