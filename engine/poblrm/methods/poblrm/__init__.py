"""The partial ordering Bayesian logistic regression model, of Chen and Mozgunov."""
