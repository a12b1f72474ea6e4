"""The BLRM's ways of choosing that respect the grid's order.

An interaction may be negative, so in the BLRM toxicity can fall as a dose rises. After many
patients with few DLTs at the top it usually seems to: a low combination with few patients keeps
more of its prior. The model's figures alone would then leave the top for that combination, in
search of more toxicity. The grid says that none is to be found there.

The BLRM is the Bayesian logistic regression model on real doses, and a DLT is a dose-limiting
toxicity. An *arm* is a combination, and is *open* if no rule excludes it. The target *band* is a
range round the target. `setup.above[i, j]` says that arm j has higher doses than arm i. So for
flags by arm, ``flags @ above.T`` is true below any flagged arm, and ``flags @ above`` is true above
one.

Each `best` returns the arms that tie for best, by trial and arm, and then whether each trial is
*doubtful*: the errors in its approximate figures could change that answer.
"""

from collections.abc import Iterator

import numpy as np

from poblrm.arrays import Flags, any_arm
from poblrm.methods.choosers import LEAST_CHANCE, Band, ChoiceFigures, Closest, LikeliestInBand
from poblrm.rules import Evidence
from poblrm.trial import Setup

_EVEN_ODDS = 0.5
"""An arm is "probably under the band" if the probability of that is above this."""
_SAME_CHANCE = 0.001
"""A reason names a likelier arm only if its chance of the band is greater by more than this."""
_BY_ESTIMATES = (
    "a combination is passed over if it and an admissible one above it are both estimated under "
    "the target, or if it and one below it are both estimated over."
)


class ClosestInOrder(Closest):
    """Chooses the closest estimate, among the arms that the grid's order does not rule out.

    Of two open arms under the target, one above the other, the higher is nearer to it. Of two that
    are over the target, the lower is.
    """

    def best(self, figures: ChoiceFigures, is_open: Flags) -> tuple[Flags, Flags]:
        gaps = figures.estimates - self.trial.target
        under = is_open & (gaps < 0)
        over = is_open & (gaps > 0)
        ruled_out = (under & (under @ self.setup.above.T)) | (over & (over @ self.setup.above))
        is_best, doubtful = super().best(figures, is_open & ~ruled_out)
        side_in_doubt = any_arm(is_open & (np.abs(gaps) < figures.errors.estimate))
        return is_best, doubtful | side_in_doubt

    def protocol_note(self) -> str:
        return f"But {_BY_ESTIMATES}"

    def reasons(self, evidence: Evidence) -> Iterator[str]:
        """Return why the arm was chosen, explaining any closer estimate that was passed over."""
        rival = _nearer_rival(evidence)
        if rival is None:
            return super().reasons(evidence)
        return _why_passed_over(self.setup, evidence, rival)


class LikeliestInOrder(LikeliestInBand):
    """Chooses by the band or, where no open arm has a fair chance of it, as `ClosestInOrder`.

    With `always`, it first passes over every arm below an open one that is probably under the band.
    """

    def __init__(self, setup: Setup, band: Band, *, always: bool) -> None:
        super().__init__(setup, band)
        self._closest = ClosestInOrder(setup)
        self._always = always

    def best(self, figures: ChoiceFigures, is_open: Flags) -> tuple[Flags, Flags]:
        if not self._always:
            return super().best(figures, is_open)
        # The first half of `tails` is each arm's probability of exceeding the band's lower limit.
        p_under = 1 - np.hsplit(figures.tails, 2)[0]
        margin = figures.errors.tail

        def below_any(least_chance: float) -> Flags:
            return np.asarray((is_open & (p_under > least_chance)) @ self.setup.above.T)

        is_best, doubtful = super().best(figures, is_open & ~below_any(_EVEN_ODDS))
        # An arm that the errors could rule in or out matters only if it could win.
        if margin:
            for least_chance in (_EVEN_ODDS - margin, _EVEN_ODDS + margin):
                other, in_doubt = super().best(figures, is_open & ~below_any(least_chance))
                doubtful |= in_doubt | any_arm(other != is_best)
        return is_best, doubtful

    def protocol_note(self) -> str:
        note = f"{super().protocol_note()} In the latter case, {_BY_ESTIMATES}"
        if not self._always:
            return note
        return (
            "A combination is passed over if an admissible one above it is more likely than not to "
            f"be under that band. {note}"
        )

    def reasons(self, evidence: Evidence) -> Iterator[str]:
        """Return why the arm was chosen, explaining any better figure that was passed over."""
        assert evidence.combination is not None
        chances = evidence.in_band
        likeliest = max(evidence.open, key=lambda arm: chances[arm])
        rival = None
        if chances[likeliest] < LEAST_CHANCE:
            rival = _nearer_rival(evidence)
        elif chances[likeliest] > chances[evidence.combination] + _SAME_CHANCE:
            rival = likeliest
        if rival is None:
            return super().reasons(evidence)
        return _why_passed_over(self.setup, evidence, rival)


def _nearer_rival(evidence: Evidence) -> int | None:
    """Return the open arm with the closest estimate, if that is closer than the chosen arm's."""
    assert evidence.combination is not None
    closest = min(evidence.open, key=evidence.distance)
    is_nearer = evidence.distance(closest) < evidence.distance(evidence.combination) - 1e-9
    return closest if is_nearer else None


def _why_passed_over(setup: Setup, evidence: Evidence, rival: int) -> Iterator[str]:
    """Yield the reason for a choice that the grid's order has put before a `rival`."""
    assert evidence.combination is not None
    estimates = evidence.estimates
    target = setup.trial.target
    higher = [arm for arm in evidence.open if setup.above[rival - 1, arm - 1]]
    is_too_low = any(estimates[arm] < target for arm in higher)
    other, side = ("higher", "under") if is_too_low else ("lower", "over")
    patients, dlts = evidence.counts(evidence.combination)
    counts = f"It has had {dlts}/{patients} DLTs" if patients else "It is untried"
    yield (
        f"{counts}, and its estimated toxicity is {estimates[evidence.combination]:.3f}. By the "
        f"model alone, {setup.grid.label(rival)} looks nearer the target. That is passed over, "
        f"because even a {other} combination is {side} the target."
    )
