"""Optimisation: a continuous search of a design's prior and orderings that also guards safety.

`plan` begins one, and `run` carries it out. It screens `ordering_sets`, and then searches a `space`
of designs by `evolution`, `measuring` each and ranking it by its `merit`. No design is tried that
breaks the limit on the `first_dose`. The winner goes to a `comparison` on fresh patients. From that
follow the `judgement` and, in words, the `verdict`.
"""
