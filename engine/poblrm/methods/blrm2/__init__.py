"""The two-dimensional Bayesian logistic regression model, on a skeleton for each agent."""
