"""The partial ordering Bayesian logistic regression model (POBLRM), of Chen and Mozgunov.

The source is arXiv 2409.10352, section 3, which these files call "the paper". To validate the
method, read them in this order:

- `design`: the values in a project file. `fitting` has its two options, and `clauses` its words.
- `model`: the formulas, the orderings' scores and the estimates.
- `pseudo_prior`: the two pseudo cohorts that match the normal prior.
- `kernels.logistic_fit`: the maximum-likelihood fit behind the AIC.
- `posterior`: posterior means and tail probabilities. `nodes` lays out their quadrature, and
  `kernels.logistic_posterior` does the sums.
"""
