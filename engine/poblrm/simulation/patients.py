"""Simulated patients. Each has one uniform draw, and a DLT on any arm whose toxicity is above it.

A trial's patients depend on the seed, the scenario's toxicities and the trial's number alone. So
all designs meet the same patients, however the work is split and whichever scenarios are run.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints, Seeds
from poblrm.trial import Scenario, Trial
from poblrm.values import fingerprint

_DISTINCT_DRAWS = 2.0**53
"""A uniform draw is a whole number below this, divided by it."""


class Patients(NamedTuple):
    """The patients of a batch of trials: the first scenario's trials, then the second's, and on."""

    truths: Floats
    """(scenarios, arms): the true toxicities."""
    scenarios: Ints
    """(trials,): each trial's row in `truths`."""
    draws: Floats
    """(trials, draws): the cohorts' patients in order of entry, then those randomised to the
    control, and last the draw that `seeds` is made from."""
    seeds: Seeds
    """(trials,): the seed for breaking ties. A real trial with this seed makes the same draws."""


def draw_patients(
    trial: Trial, scenarios: Sequence[Scenario], seed: int, trials: range
) -> Patients:
    """Draw the patients of some trials under each scenario.

    Parameters
    ----------
    trial : Trial
        The plan, which gives the number of patients in a trial.
    scenarios : sequence of Scenario
        Each has its own PCG64 stream, seeded by `seed` and by its toxicities.
    seed : int
        The simulation's seed.
    trials : range
        The numbers of the trials, from 0. Trial t takes the t-th block of its scenario's stream.

    Returns
    -------
    Patients
        For ``len(scenarios) * len(trials)`` trials.
    """
    patients_per_trial = trial.cohorts * (trial.cohort_size + trial.control_size)
    draws_per_trial = patients_per_trial + 1
    # A cohort's draws for all trials are read together, so they are stored together.
    by_patient = np.empty((draws_per_trial, len(scenarios), len(trials)))
    for index, scenario in enumerate(scenarios):
        scenario_seed = int(fingerprint(scenario.truth.tolist()), base=16)
        stream = np.random.PCG64([seed, scenario_seed])
        generator = np.random.Generator(stream.advance(trials.start * draws_per_trial))
        by_patient[:, index] = generator.random((len(trials), draws_per_trial)).T
    draws = by_patient.reshape(draws_per_trial, -1).T
    return Patients(
        truths=np.array([scenario.truth for scenario in scenarios]),
        scenarios=np.repeat(np.arange(len(scenarios)), len(trials)),
        draws=draws,
        seeds=(draws[:, -1] * _DISTINCT_DRAWS).astype(np.uint64),
    )
