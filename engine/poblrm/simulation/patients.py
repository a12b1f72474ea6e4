"""Simulated patients. Each has one uniform draw, and has a DLT where toxicity is above it.

A trial's patients depend on the seed, the scenario's toxicities and the trial's number alone. So
all designs meet the same patients, however the work is split and whichever scenarios are run.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats, Ints, Seeds
from poblrm.trial import Scenario, Trial
from poblrm.values import fingerprint


class Patients(NamedTuple):
    """A batch of trials, scenario by scenario."""

    truths: Floats
    """By scenario and arm."""
    scenarios: Ints
    draws: Floats
    """By trial: the cohorts' patients in order of entry, then those randomised to the control."""
    seeds: Seeds
    """For breaking ties. A project with this seed makes the same draws in conduct."""


def draw_patients(
    trial: Trial, scenarios: Sequence[Scenario], seed: int, trials: range
) -> Patients:
    width = trial.cohorts * (trial.cohort_size + trial.control_size) + 1
    # A cohort's draws for all trials are read together, so they are stored together.
    by_patient = np.empty((width, len(scenarios), len(trials)))
    for index, scenario in enumerate(scenarios):
        stream = np.random.PCG64([seed, int(fingerprint(scenario.truth.tolist()), 16)])
        generator = np.random.Generator(stream.advance(trials.start * width))
        by_patient[:, index] = generator.random((len(trials), width)).T
    draws = by_patient.reshape(width, -1).T
    return Patients(
        truths=np.array([scenario.truth for scenario in scenarios]),
        scenarios=np.repeat(np.arange(len(scenarios)), len(trials)),
        draws=draws,
        seeds=(draws[:, -1] * 2.0**53).astype(np.uint64),
    )
