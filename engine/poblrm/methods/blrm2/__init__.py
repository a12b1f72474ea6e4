"""The two-dimensional Bayesian logistic regression model (2BLRM), on a skeleton for each agent.

`values` and `design` are what a project file holds, and what the method offers. `model` has the
formula, and computes posteriors from importance `samples`. Those are drawn from a `proposal`, under
the `prior` in the form that the `kernels` take.
"""
