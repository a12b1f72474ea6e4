"""Compiled steps of a decision: adding a cohort to each trial's data, and drawing among ties."""
