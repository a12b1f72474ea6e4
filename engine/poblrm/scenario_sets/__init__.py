"""Generated sets of scenarios."""
