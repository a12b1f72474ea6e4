"""A meeting asks a fit for the same figures in its decision, its reasons and its tables."""

from collections.abc import Callable, Hashable
from functools import partial
from weakref import proxy

import numpy as np

from poblrm.arrays import Floats, Ints
from poblrm.decision import Policy
from poblrm.methods import AveragedFit, Fit, Tails
from poblrm.trial import States


def remembering_fit(policy: Policy, states: States) -> Fit:
    """A fit that computes each fine answer once. It keeps them all, so it suits a few states."""
    fit = policy.fit(states)
    inner = fit.by_ordering if isinstance(fit, AveragedFit) else fit
    # A cycle of references would keep the model's sample in memory after the meeting.
    kind, weak = type(inner), proxy(inner)
    known: dict[Hashable, Floats] = {}

    def once(
        compute: Callable[..., Floats], question: Hashable, rows: Ints, orderings: Ints, fine: bool
    ) -> Floats:
        if not fine or not len(rows):
            return compute(rows, orderings, fine=fine)
        keys = [(question, *case) for case in zip(rows.tolist(), orderings.tolist(), strict=True)]
        if new := [at for at, key in enumerate(keys) if key not in known]:
            found = compute(rows[new], orderings[new], fine=True)
            known.update(zip((keys[at] for at in new), found, strict=True))
        return np.array([known[key] for key in keys])

    def estimates_once(rows: Ints, orderings: Ints, *, fine: bool) -> Floats:
        return once(partial(kind.estimates, weak), None, rows, orderings, fine)

    def exceedance_once(rows: Ints, orderings: Ints, tails: Tails, *, fine: bool) -> Floats:
        question = tails.arms.tobytes(), tails.limits.tobytes(), tails.excess, tails.for_rules
        return once(partial(kind.exceedance, weak, tails=tails), question, rows, orderings, fine)

    # In place, so that the fit keeps its kind, and its calls to itself are remembered too.
    vars(inner).update(estimates=estimates_once, exceedance=exceedance_once)
    return fit
