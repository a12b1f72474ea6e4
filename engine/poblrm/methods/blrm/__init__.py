"""The Bayesian logistic regression model (BLRM) on real doses, with historical data.

The design
    `values` and `specification` are what a project file holds, and `doses` reads the grid's levels
    as doses. `design` adds what the rest of the program asks for, from `starter`, `regrid`, `form`,
    `clauses`, `hypotheticals`, `prior_summary` and `dose_curves`.
Its rules
    `rules` lists them: `overdose`, `increments`, `tracks` and `declare`. `choice` picks among
    the combinations that they leave open.
The posterior
    `model` has the formula. It turns its `inputs` into a `shared_sample` or a `state_sample` by
    importance `sampling`, and keeps the ties that `symmetry` implies.
Priors from past trials
    `map_prior` runs the `hierarchical_model`, and summarises it with `mixture_fit`.
"""
