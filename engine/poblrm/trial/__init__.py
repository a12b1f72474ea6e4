"""A trial, whatever its design: the plan, the cohorts, the scenarios and the ways to end."""
