"""Runs a design where the lowest doses are on target, to see whether it gives up or goes astray."""

from collections.abc import Generator
from itertools import islice

import numpy as np

from poblrm.conduct.figures import falling
from poblrm.decision import STOPS, Policy
from poblrm.progress import Progress
from poblrm.simulation import draw_patients, meetings
from poblrm.trial import Scenario

_TRIALS, _MOST_COHORTS, _STATES = 300, 15, 8
_MOST_STOPPED = 0.4
_RISE = 0.1
_FOR_TOXICITY = [code for code, stop in enumerate(STOPS) if stop and stop.for_toxicity]


def on_target_warnings(policy: Policy) -> Generator[Progress, None, list[str]]:
    """Causes, without the design's name."""
    setup, trial = policy.setup, policy.setup.trial
    # Only a model without orderings can put two combinations the wrong way round.
    may_fall = policy.built.positions is None and not policy.model.chooser
    if not (may_fall or policy.design.rules.can_stop_for_toxicity):
        return []
    fall, stopped, cohorts = None, 0, min(trial.cohorts, _MOST_COHORTS)
    simulated = draw_patients(trial, [_on_target(policy)], policy.project.seed, range(_TRIALS))
    for done, meeting in enumerate(islice(meetings(policy, simulated), cohorts + 1)):
        yield Progress(done, cohorts + 1)
        stopped += int(np.isin(meeting.decisions.stops, _FOR_TOXICITY).sum())
        if may_fall and not fall:
            rows = np.unique(meeting.at)[:_STATES]
            fit = policy.model.fit_for_simulation(meeting.states.data)
            estimates = fit.estimates(rows, 0 * rows, fine=True)
            fall = next(filter(None, (falling(setup, each.tolist()) for each in estimates)), None)
            fall = fall and f"{'can get data on which it' if done else 'has a prior that'} {fall}"
    causes = [f"{fall}. Narrow the prior of the interaction."] if fall else []
    if stopped > _MOST_STOPPED * _TRIALS:
        causes.append(
            f"stops too readily. Where the lowest doses are exactly on target, it stopped for "
            f"toxicity in {stopped / _TRIALS:.0%} of {_TRIALS} simulated trials. Loosen its "
            "overdose or stopping rule, or ask for more patients before a stop."
        )
    return causes


def _on_target(policy: Policy) -> Scenario:
    grid, trial, _ = policy.setup
    control = (policy.design.control_toxicity or 0.0) if trial.control else None
    heights = grid.rises[np.array(grid.lowest) - 1].min(axis=0)
    toxicity = trial.target + (control or 0.0) * trial.excess + _RISE * heights
    return Scenario(name="On target", toxicity=tuple(toxicity.clip(0, 1).tolist()), control=control)
