"""The BLRM's compiled code: its prior density, its likelihood, and that of past trials."""
