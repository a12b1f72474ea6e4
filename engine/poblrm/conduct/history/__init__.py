"""What was advised and decided on each day of a trial, and where the trial departed from it.

`past_advice` reads the `days` back from the log, with the help of `matching` after a correction.
`departures` compares them with the cohorts that were given.
"""
