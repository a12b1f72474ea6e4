"""The ways of choosing among the arms that the rules leave open.

A *chooser* gives each arm a merit, and the open arm with the greatest merit is chosen. It also
says why, in the words of a meeting and of a protocol. Three choosers suit any Bayesian model, and
are here. A method with a way of its own, such as BOIN, keeps it in its folder.

An *arm* is a combination or the control. A *state* is one trial's data, an *ordering* lists the
combinations from least to most toxic, and a *case* is a state under one ordering. The target *band*
is a range round the target. The caller first passes quick, approximate figures, and asks again with
accurate ones for the cases that come back *doubtful*. It breaks any tie by lot.

`Evidence` is one decision of a real trial, with arms named by combination number. Its `combination`
is the choice, and `open` lists the open arms. By arm, `estimates` and `in_band` hold the figures,
`distance` gives the estimate's distance from the target, and `closed` lists the rules that close
the arm. So `closed` has an entry for every arm, which is empty for an open one.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Flags, Floats, Ints, any_arm
from poblrm.methods.model import Fit, Screening
from poblrm.rules import Evidence, toxicity_word
from poblrm.trial import Memory, Setup, States
from poblrm.values import number

Band = tuple[float, float]
"""The lower and upper limits of a target band, on the target's scale."""

LEAST_CHANCE = 0.05
"""If no open arm is this likely to lie in the band, the chances are too small to rank them by."""

_TILT = 0.001
"""The weight of an estimate's distance from the target, beside the chance of lying in the band. It
is small, so that it settles only chances that all but tie."""
_NEARLY_AS_CLOSE = 0.01
"""A runner-up is a close call if it is less than this much further from the target."""
_NEAR_TARGET = 0.15
"""It must also be within this of the target. Neither limit changes the choice."""


class ChoiceFigures(NamedTuple):
    """What a chooser is given about a batch of cases. A case is a state under an ordering.

    Attributes
    ----------
    states : States
        One for each case.
    fit : Fit
        For a chooser that asks the model for figures itself.
    rows, orderings : (cases,) arrays
        Each case's row in the fit, and its ordering.
    positions : (orderings, arms) array or None
        Each arm's place in each ordering, if the model lists orderings.
    estimates : (cases, arms) array
        The estimated toxicities. It has no columns if the chooser does not need them.
    tails : (cases, limits * arms) array
        P(toxicity > limit) at every arm, for each of the chooser's `limits` in turn.
    errors : Screening
        The most that the estimates and the tails may be out by.
    """

    states: States
    fit: Fit
    rows: Ints
    orderings: Ints
    positions: Ints | None
    estimates: Floats
    tails: Floats
    errors: Screening


class Chooser:
    """A way of choosing among the open arms, in one trial. It may be shared between threads."""

    needs_estimates = True
    """Whether its merits use the model's estimates. If not, they are never computed for it."""
    picks_closest = False
    """Whether it needs only to know which estimate is closest to the target."""
    goes_by_band = False
    """Whether it ranks the arms by their chances of the target band, which a meeting must see."""
    limits: tuple[float, ...] = ()
    """The toxicities above which it needs every arm's tail probability."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.trial = setup.trial

    def remembers(self, memory: Memory) -> Memory:
        """Return `memory`, with whatever this chooser needs of the history switched on."""
        return memory

    def merits(self, figures: ChoiceFigures) -> Floats:
        """Return how much each arm is wanted, as a (cases, arms) array."""
        raise NotImplementedError

    def merit_error(self, errors: Screening) -> float:
        """Return the most that these errors in the figures could change a merit by."""
        return 0.0

    def best(self, figures: ChoiceFigures, is_open: Flags) -> tuple[Flags, Flags]:
        """Find the open arms with the greatest merit.

        Returns
        -------
        is_best : (cases, arms) array
            The arms that tie for best. A row is all false if nothing is open.
        doubtful : (cases,) array
            Whether the errors in the figures could change them.
        """
        from poblrm.methods.kernels.choice import greatest

        return greatest(self.merits(figures), is_open, self.merit_error(figures.errors))

    def reasons(self, evidence: Evidence) -> Iterable[str]:
        """Return why `evidence.combination` was chosen, in sentences with the numbers."""
        raise NotImplementedError

    def is_exact_tie(self, evidence: Evidence, tied: Sequence[int | None]) -> bool:
        """Return whether the `tied` answers have the same merit, and are not just near enough."""
        return True

    def passed_over(self, evidence: Evidence) -> int | None:
        """Return a closed arm that looks closer to the target than the choice, if that matters."""
        return None

    def close_calls(self, evidence: Evidence, tied: Sequence[int | None]) -> Iterable[str]:
        """Return sentences on an open arm that only just lost to the `tied` ones."""
        return ()


class PosteriorChooser(Chooser):
    """A chooser that looks at the posterior alone, and not at where the trial is."""

    plain_words: str
    """Completes "the next cohort is given the one …", for a reader who is not a statistician."""

    def protocol_words(self) -> str:
        """Return the words that complete "the admissible combination … is chosen"."""
        raise NotImplementedError

    def protocol_note(self) -> str:
        """Return any sentence that a protocol must add to those words."""
        return ""

    def reasons(self, evidence: Evidence) -> Iterator[str]:
        assert evidence.combination is not None
        some_are_closed = len(evidence.open) < len(evidence.closed)
        if some_are_closed and len(evidence.open) == 1:
            yield "It is the only choice that the rules leave open."
        else:
            subject = "It is the open choice" if some_are_closed else "It is the choice"
            yield self._reason(evidence, evidence.combination, subject)

    def _reason(self, evidence: Evidence, chosen: int, subject: str) -> str:
        """Return why it won among several, in a sentence that may begin with `subject`."""
        raise NotImplementedError

    def _on_scale(self, estimates: Floats) -> Floats:
        """Return the estimates on the target's scale. The control's excess is zero."""
        return estimates - estimates[:, :1] if self.trial.excess else estimates


class Closest(PosteriorChooser):
    """Chooses the arm whose estimate is closest to the target."""

    picks_closest = True
    plain_words = "whose estimate is closest to the target"

    def merits(self, figures: ChoiceFigures) -> Floats:
        """Return minus the distance of each arm's estimate from the target."""
        return -np.abs(self._on_scale(figures.estimates) - self.trial.target)

    def merit_error(self, errors: Screening) -> float:
        return errors.estimate

    def best(self, figures: ChoiceFigures, is_open: Flags) -> tuple[Flags, Flags]:
        """Under an ordering, go by the arms' places in it, which also settles a flat curve."""
        from poblrm.methods.kernels.choice import closest_in_order

        if figures.positions is None:
            return super().best(figures, is_open)
        return closest_in_order(
            self._on_scale(figures.estimates),
            self.trial.target,
            is_open,
            figures.positions,
            figures.orderings,
            figures.errors.estimate,
        )

    def protocol_words(self) -> str:
        toxicity = toxicity_word(self.trial)
        return f"whose estimated {toxicity} is closest to {number(self.trial.target)}"

    def _reason(self, evidence: Evidence, chosen: int, subject: str) -> str:
        target, scale = self.trial.target, self.trial.scale
        estimate = evidence.estimates[chosen]
        if _is_flat(evidence):
            is_below = estimate < target - 1e-9
            side, end = ("below", "highest") if is_below else ("not below", "lowest")
            return (
                f"The data show no rise with dose: every {scale} is estimated at "
                f"{estimate:.3f}. That is {side} the target, so the {end} that is open is taken."
            )
        return (
            f"{subject} closest to the target of {target:g}, with an estimated {scale} of "
            f"{estimate:.3f}."
        )

    def passed_over(self, evidence: Evidence) -> int | None:
        """Return the arm closest to the target, if it is closed and closer than the choice."""
        assert evidence.combination is not None
        closest = min(evidence.estimates, key=evidence.distance)
        is_closer = evidence.distance(closest) < evidence.distance(evidence.combination)
        return closest if is_closer and evidence.closed[closest] else None

    def close_calls(self, evidence: Evidence, tied: Sequence[int | None]) -> Iterator[str]:
        """Name the next best open arm, if it is almost as close to the target."""
        chosen = evidence.combination
        rivals = [arm for arm in evidence.open if arm not in tied]
        if chosen is None or not rivals or _is_flat(evidence):
            return
        runner_up = min(rivals, key=evidence.distance)
        gap = evidence.distance(runner_up) - evidence.distance(chosen)
        if gap < _NEARLY_AS_CLOSE and evidence.distance(runner_up) < _NEAR_TARGET:
            yield (
                f"{self.setup.grid.label(runner_up)} is almost as close to the target "
                f"({evidence.estimates[runner_up]:.3f} against {evidence.estimates[chosen]:.3f})."
            )


class LikeliestInBand(PosteriorChooser):
    """Chooses the arm whose toxicity is most likely to lie in the target band.

    Where no open arm has a fair chance of that, the estimate closest to the target decides.
    """

    goes_by_band = True
    plain_words = "that is most likely to be near the target"

    def __init__(self, setup: Setup, band: Band) -> None:
        super().__init__(setup)
        self.limits = band
        self._closest = Closest(setup)

    def merits(self, figures: ChoiceFigures) -> Floats:
        """Return each arm's chance of the band, less a little for its distance from the target."""
        return np.asarray(self._chances(figures) + _TILT * self._closest.merits(figures))

    def _chances(self, figures: ChoiceFigures) -> Floats:
        """Return each arm's probability of lying in the band, as a (cases, arms) array."""
        above_lower, above_upper = np.hsplit(figures.tails, 2)
        return np.ascontiguousarray(above_lower - above_upper)

    def merit_error(self, errors: Screening) -> float:
        return errors.tail + _TILT * errors.estimate

    def best(self, figures: ChoiceFigures, is_open: Flags) -> tuple[Flags, Flags]:
        """Go by the merits, or by the closest estimate where no open arm has `LEAST_CHANCE`.

        A case that is near that threshold is doubtful too, unless both ways surely agree.
        """
        is_best, doubtful = super().best(figures, is_open)
        best_chance = np.where(is_open, self._chances(figures), 0.0).max(axis=1)
        # A chance is the difference of two tails, so it can have twice the error of one.
        margin = 2 * figures.errors.tail
        if (best_chance < LEAST_CHANCE + margin).any():
            is_closest, closest_in_doubt = self._closest.best(figures, is_open)
            could_go_either_way = np.abs(best_chance - LEAST_CHANCE) < margin
            they_differ = doubtful | closest_in_doubt | any_arm(is_best != is_closest)
            no_chance = best_chance < LEAST_CHANCE
            is_best[no_chance] = is_closest[no_chance]
            doubtful[no_chance] = closest_in_doubt[no_chance]
            doubtful |= could_go_either_way & they_differ
        return is_best, doubtful

    def protocol_words(self) -> str:
        lower, upper = map(number, self.limits)
        toxicity = toxicity_word(self.trial)
        return f"whose {toxicity} is most likely to lie between {lower} and {upper}"

    def protocol_note(self) -> str:
        return (
            f"Where those probabilities all but tie, or none reaches {number(LEAST_CHANCE)}, the "
            "estimate nearer the target decides."
        )

    def _reason(self, evidence: Evidence, chosen: int, subject: str) -> str:
        lower, upper = self.limits
        if max(evidence.in_band[arm] for arm in evidence.open) < LEAST_CHANCE:
            return none_has_a_chance(evidence, (lower, upper))
        return (
            f"{subject} most likely to lie from {band_words((lower, upper))}, with probability "
            f"{evidence.in_band[chosen]:.3f}."
        )


class Highest(PosteriorChooser):
    """Chooses the highest dose of the first factor, and then of the next.

    The model acts only through the rules, so this needs overdose control to hold it back.
    """

    needs_estimates = False
    plain_words = "with the highest doses"

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        # `lexsort` takes its last key as the first to sort by.
        from_lowest = np.lexsort(np.array(setup.grid.cells).T[::-1])
        control = np.full(setup.first, -1.0)
        self._heights = np.concatenate((control, from_lowest.argsort()))

    def merits(self, figures: ChoiceFigures) -> Floats:
        """Return each combination's rank by dose, from 0, in every case. The control has -1."""
        return np.tile(self._heights, (figures.states.size, 1))

    def protocol_words(self) -> str:
        names = [factor.name for factor in self.setup.grid.factors]
        return f"with the highest level of {', and then of '.join(names)}"

    def _reason(self, evidence: Evidence, chosen: int, subject: str) -> str:
        first_factor = self.setup.grid.factors[0].name
        return f"{subject} with the highest dose of {first_factor}."


def limit_words(limit: float) -> str:
    """Return a limit on toxicity to three significant digits at most, such as "0.236"."""
    return f"{limit:.3g}"


def band_words(band: Band) -> str:
    """Return a band as a meeting reads it, such as "0.236 to 0.359"."""
    return " to ".join(map(limit_words, band))


def none_has_a_chance(evidence: Evidence, band: Band) -> str:
    """Return the reason for a choice by the closest estimate, where the band could not decide."""
    assert evidence.combination is not None
    return (
        f"No open combination has even a {LEAST_CHANCE:.0%} chance of lying from "
        f"{band_words(band)}. So the estimate closest to the target decides, and that is "
        f"{evidence.estimates[evidence.combination]:.3f}."
    )


def _is_flat(evidence: Evidence) -> bool:
    """Return whether several arms all have the same estimate."""
    estimates = evidence.estimates
    return len(estimates) > 1 and len(set(estimates.values())) == 1
