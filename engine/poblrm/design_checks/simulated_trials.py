"""Simulates a design where the lowest doses are exactly on target, and each level up adds 0.1.

Two faults show up there: a design that stops for toxicity too readily, and a model whose estimates
fall as a dose rises.

The 0.1 is added to the true toxicity. A *monotone* model is one whose estimates cannot fall.
Another can have a fall through its *interaction*, the term for the drugs' joint effect. A *meeting*
is one decision of all the running trials, and a *state* is the data that some of them share. The
constants below are this program's own choices.
"""

from collections.abc import Generator
from itertools import islice

import numpy as np

from poblrm.decision import STOPS, Fall, Policy, greatest_fall
from poblrm.progress import Progress
from poblrm.simulation import draw_patients, meetings
from poblrm.trial import Scenario, States

_TRIALS = 300
_MOST_COHORTS = 15
"""The trials are followed for no more than so many cohorts."""
_STATES_LOOKED_AT = 8
"""After each cohort, the estimates of this many states are checked for a fall."""
_MOST_STOPPED = 0.4
"""A design that stops for toxicity in a greater share of the trials gets a warning."""
_RISE_PER_LEVEL = 0.1
_FOR_TOXICITY = [code for code, stop in enumerate(STOPS) if stop and stop.for_toxicity]
"""The codes, in a meeting's decisions, of the reasons for stopping that are due to toxicity."""


def on_target_warnings(policy: Policy) -> Generator[Progress, None, list[str]]:
    """Return the warnings. Each is a sentence without its subject, which is the design."""
    if policy.model.is_monotone and not policy.design.rules.can_stop_for_toxicity:
        return []
    trial = policy.setup.trial
    meeting_count = min(trial.cohorts, _MOST_COHORTS) + 1
    patients = draw_patients(trial, [_on_target(policy)], policy.project.seed, range(_TRIALS))
    warnings: list[str] = []
    stopped = 0
    for cohorts_done, meeting in enumerate(islice(meetings(policy, patients), meeting_count)):
        yield Progress(cohorts_done, meeting_count)
        stopped += int(np.isin(meeting.decisions.stops, _FOR_TOXICITY).sum())
        if policy.model.is_monotone or warnings:
            continue
        # The trials with the fewest DLTs climb the furthest, to where the interaction tells most.
        rows = np.argsort(meeting.states.dlts.sum(axis=1), kind="stable")[:_STATES_LOOKED_AT]
        if fall := _first_fall(policy, meeting.states.at(rows)):
            when = "can get data on which it" if cohorts_done else "has a prior that"
            what = fall.words(policy.setup.grid)
            warnings.append(f"{when} {what}. Narrow the prior of the interaction.")
    if stopped > _MOST_STOPPED * _TRIALS:
        warnings.append(
            f"stops too readily. Where the lowest doses are exactly on target, it stopped for "
            f"toxicity in {stopped / _TRIALS:.0%} of {_TRIALS} simulated trials. Loosen its "
            "overdose or stopping rule, or ask for more patients before a stop."
        )
    return warnings


def _first_fall(policy: Policy, states: States) -> Fall | None:
    """Return the greatest fall in the first of these states whose estimates have one."""
    rows = np.arange(states.size)
    fit = policy.model.fit_for_simulation(states.data)
    # Each state's accurate estimates by arm, under the model's first ordering.
    for estimates in fit.estimates(rows, np.zeros_like(rows), fine=True):
        if fall := greatest_fall(policy.setup, estimates.tolist()):
            return fall
    return None


def _on_target(policy: Policy) -> Scenario:
    """Return the scenario. A control has the toxicity that the prior expects of it."""
    grid, trial = policy.setup.grid, policy.setup.trial
    control = policy.design.control_toxicity or 0.0
    at_lowest = trial.target + control if trial.excess else trial.target
    # By combination: the levels climbed to get there from the nearest of the lowest combinations.
    levels_up = grid.rises[np.array(grid.lowest) - 1].min(axis=0)
    toxicity = (at_lowest + _RISE_PER_LEVEL * levels_up).clip(0, 1)
    return Scenario(
        name="On target",
        toxicity=tuple(toxicity.tolist()),
        control=control if trial.control else None,
    )
