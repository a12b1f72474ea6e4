"""The Bayesian logistic regression model on real doses, with historical data."""
