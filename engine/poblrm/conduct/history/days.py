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
        stop = next((each for each in Stop if each == shown.stop), None)
        allowed = {each for each in (shown.combination, *shown.tied) if each is not None}
        return cls((), stop) if stop else cls(tuple(sorted(allowed)), None, not allowed)

    def renumbered(self, numbers: Mapping[int, int]) -> Self:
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
        """None if its combination is gone."""
        if self.combination is not None and self.combination not in numbers:
            return None
        combination = None if self.combination is None else numbers[self.combination]
        return self._replace(combination=combination, advice=self.advice.renumbered(numbers))


class Day(NamedTuple):
    """What the log holds from before a cohort was entered."""

    shown: Advice | None = None
    """On the data as they then stood."""
    earlier: tuple[Advice, ...] = ()
    """All that had been shown since the cohort before."""
    decided: Decided | None = None

    def advice(self, given: int) -> Advice | None:
        """What a cohort on that combination is judged against, if the log can tell."""
        if self.decided and (self.decided.combination == given or not self.shown):
            return self.decided.advice
        return self.shown

    def renumbered(self, numbers: Mapping[int, int]) -> "Day":
        return Day(
            self.shown and self.shown.renumbered(numbers),
            tuple(each.renumbered(numbers) for each in self.earlier),
            self.decided and self.decided.renumbered(numbers),
        )
