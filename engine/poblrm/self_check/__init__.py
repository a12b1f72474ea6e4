"""Recomputes known answers on the user's own machine."""
