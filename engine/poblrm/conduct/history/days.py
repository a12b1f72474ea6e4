"""What was advised and decided on a day of the trial. Combinations have today's numbers."""

import datetime
from collections.abc import Mapping
from typing import NamedTuple, Self

from poblrm.project import Shown
from poblrm.trial import Stop


class Advice(NamedTuple):
    """What the design says before a cohort."""

    combinations: tuple[int, ...]
    """Every equally good one. Empty after a stop."""
    stop: Stop | None
    wait: bool = False
    """No combination was advised, because outcomes were pending."""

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
    """For the next cohort or, with `stop`, the one selected."""
    stop: bool
    reason: str
    advice: Advice
    followed: bool
    """Whether it is what was advised."""
    current: bool = True
    """Neither the outcomes nor the design have changed since."""

    def renumbered(self, numbers: Mapping[int, int]) -> Self | None:
        """Return it with the combinations' new numbers, or None if its own is gone."""
        if self.combination is not None and self.combination not in numbers:
            return None
        combination = None if self.combination is None else numbers[self.combination]
        return self._replace(combination=combination, advice=self.advice.renumbered(numbers))


class Day(NamedTuple):
    """What the log holds from before a cohort was entered."""

    shown: Advice | None = None
    """The advice on the data as they then stood."""
    earlier: tuple[Advice, ...] = ()
    """All the advice that had been shown since the cohort before, some of it on older data."""
    decided: Decided | None = None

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
