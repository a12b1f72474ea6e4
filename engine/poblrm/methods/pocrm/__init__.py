"""The Bayesian partial ordering continual reassessment method."""
