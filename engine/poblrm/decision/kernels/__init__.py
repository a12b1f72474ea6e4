"""Compiled steps of the decision path: advancing the states, and drawing among ties."""
