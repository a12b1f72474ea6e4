"""Lists the states that a trial could be in once its pending outcomes are known.

A pending patient ends with a DLT, without one, or not evaluable. An *ending* is one result for all
of them. Endings are counted by cohort, and not listed patient by patient. Those that leave the
trial in the same state are merged, so that each state is assessed once.

A DLT is a dose-limiting toxicity. A *state* is all that a decision depends on: the counts at each
arm, and what the rules remember. The limits below bound time and memory. Past them, the committee
is told to wait.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from poblrm.decision import Policy
from poblrm.trial import Cohort, Outcomes, States

MOST_ENDINGS = 50_000
"""The most distinct states that are assessed. More would keep a meeting waiting."""
_MOST_SLOW_ENDINGS = 150
"""The limit in its place for a model that is slow to fit."""
_MANY_ORDERINGS = 20
"""With more orderings than this, the limit falls in proportion."""
_MOST_BEFORE_MERGING = 500_000
"""The most endings that are held in memory at once, before those with the same state are merged."""


def most_endings(policy: Policy) -> int:
    """Return how many states this design can assess while a meeting waits."""
    if policy.own_model.slow:
        return _MOST_SLOW_ENDINGS
    # Each state is fitted under every ordering.
    orderings = len(policy.setup.orderings) if policy.design.has_orderings else 0
    return MOST_ENDINGS * _MANY_ORDERINGS // max(orderings, _MANY_ORDERINGS)


def ending_states(
    policy: Policy, cohorts: Sequence[Cohort], *, all_evaluable: bool = False
) -> States | None:
    """Return the distinct states that the trial could be in, or None if they are too many.

    The first is that of the known outcomes alone. With `all_evaluable`, the endings in which a
    pending patient proves not evaluable are left out, and so that first state is too.
    """
    states = policy.start()
    for cohort in cohorts:
        own_ways = _ways_to_end(cohort.pending, all_evaluable)
        control_ways = _ways_to_end(cohort.control_pending, all_evaluable)
        if states.size * len(own_ways) * len(control_ways) > _MOST_BEFORE_MERGING:
            return None
        # Each row is one ending of this cohort: patients and DLTs, and then the control's.
        added = np.array([own + control for own, control in product(own_ways, control_ways)])
        known = (cohort.patients, cohort.dlts, cohort.control_patients, cohort.control_dlts)
        at = np.repeat(np.arange(states.size), len(added))
        counts = np.tile(added + known, (states.size, 1)).astype(np.int64).T.copy()
        outcomes = Outcomes(
            arms=np.full(len(at), policy.setup.arms.index(cohort.combination)),
            patients=counts[0],
            dlts=counts[1],
            control_patients=counts[2],
            control_dlts=counts[3],
            backfill=cohort.backfill,
        )
        states, _ = policy.advance(states, at, outcomes)
        if states.size > most_endings(policy):
            return None
    return states


def _ways_to_end(pending: int, all_evaluable: bool) -> list[tuple[int, int]]:
    """Return each count of evaluable patients, and of DLTs, that so many pending could give."""
    fewest = pending if all_evaluable else 0
    return [(n, y) for n in range(fewest, pending + 1) for y in range(n + 1)]
