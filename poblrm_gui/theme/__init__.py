"""Colours, type and the live switch between light and dark."""
