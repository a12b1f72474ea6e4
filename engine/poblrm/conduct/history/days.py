"""What was advised and decided on a day of the trial. Combinations have today's numbers.

A *day* is not a date: it is all that the trial's log holds from the time before one cohort was
entered. *Advice* is what the design recommended, and a *decision* is what the committee chose. An
edit of the grid can renumber the combinations, so `renumbered` takes a map from old to new.
"""

import datetime
from collections.abc import Mapping
from typing import NamedTuple, Self

from poblrm.project import Shown
from poblrm.trial import Stop


class Advice(NamedTuple):
    """What the design says before a cohort."""

    combinations: tuple[int, ...]
    """All the combinations that were equally good. It is empty for a stop or a wait."""
    stop: Stop | None
    wait: bool = False
    """Whether no combination was advised, because outcomes were pending."""

    @classmethod
    def of(cls, shown: Shown) -> Self:
        """Return the advice in a recommendation that the log holds."""
        stop = next((kind for kind in Stop if kind == shown.stop), None)
        if stop:
            return cls((), stop)
        allowed = {arm for arm in (shown.combination, *shown.tied) if arm is not None}
        return cls(tuple(sorted(allowed)), None, wait=not allowed)

    def renumbered(self, numbers: Mapping[int, int]) -> Self:
        """Return it with the new numbers of those combinations that still exist."""
        kept = sorted(numbers[each] for each in self.combinations if each in numbers)
        return self._replace(combinations=tuple(kept))


class Decided(NamedTuple):
    """A decision of the committee."""

    date: datetime.date
    combination: int | None
    """The next cohort's combination or, with `stop`, the one selected, if any was."""
    stop: bool
    reason: str
    advice: Advice
    followed: bool
    """Whether it is what was advised."""
    current: bool = True
    """Whether the outcomes and the design are still as they were when it was made."""

    def renumbered(self, numbers: Mapping[int, int]) -> Self | None:
        """Return it with the combinations' new numbers, or None if its own is gone."""
        if self.combination is not None and self.combination not in numbers:
            return None
        combination = None if self.combination is None else numbers[self.combination]
        return self._replace(combination=combination, advice=self.advice.renumbered(numbers))


class Day(NamedTuple):
    """What the log holds from before a cohort was entered."""

    shown: Advice | None = None
    """The advice on the data as they then stood, or None if none had been shown for those data."""
    earlier: tuple[Advice, ...] = ()
    """All the advice that had been shown since the cohort before, some of it on older data."""
    decided: Decided | None = None
    """The committee's decision that stood, or None if there was none."""

    def advice(self, given: int) -> Advice | None:
        """Return the advice that a cohort on `given` is judged against, if the log can tell.

        A cohort that follows the committee's decision is judged by what the committee saw.
        """
        if self.decided and (self.decided.combination == given or not self.shown):
            return self.decided.advice
        return self.shown

    def renumbered(self, numbers: Mapping[int, int]) -> "Day":
        """Return it with the combinations' new numbers."""
        return Day(
            self.shown and self.shown.renumbered(numbers),
            tuple(each.renumbered(numbers) for each in self.earlier),
            self.decided and self.decided.renumbered(numbers),
        )
