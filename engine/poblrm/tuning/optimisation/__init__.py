"""Optimising a design: a continuous search that may not buy PCS with safety."""
