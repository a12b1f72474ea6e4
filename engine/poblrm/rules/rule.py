"""What the decision path, a meeting, a protocol and the window ask of a rule."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from poblrm.arrays import Flags, Ints
from poblrm.rules.evidence import Evidence
from poblrm.trial import Memory, Setup, States, Stop, Trial
from poblrm.values import Clause, FormField

Settings = TypeVar("Settings")
ESCALATION, STOPPING, SELECTION = "Escalation rules", "Stopping rules", "The final selection"

InBand = Callable[[Ints, float], Flags]
"""For some trials: is P(the chosen arm lies in the target band) at least this?"""


class Question(NamedTuple):
    """Is P(this combination's toxicity > `limit`) above `probability`?"""

    combination: int
    limit: float
    probability: float


class Rule(Generic[Settings]):
    """A rule that is on, in one trial. It overrides only the steps that it takes part in.

    Arrays are by case and then by arm. The control is standard care: no safety rule closes it.
    """

    title: ClassVar[str]
    tip: ClassVar[str]
    group: ClassVar[str] = ESCALATION
    label: ClassVar[str] = ""
    """A word or two, for a cell that it closes."""
    severity: ClassVar[int] = 0
    """Of a cell's exclusions, the gravest is told first."""
    stop: ClassVar[Stop | None] = None
    """How it ends a trial by itself, if it can."""
    for_toxicity: ClassVar[bool] = False
    """It acts on evidence of toxicity, and so may end a trial with nothing selected."""
    absent: ClassVar[str] = ""
    """For one of the safe rules: what it is against, such as "skipping a level"."""
    outdone_by: ClassVar[str] = ""
    """The key of a stricter rule, beside which its promise is not worth printing."""

    def __init__(self, key: str, settings: Settings, setup: Setup) -> None:
        self.key, self.settings, self.setup = key, settings, setup
        self.grid, self.trial = setup.grid, setup.trial

    @cached_property
    def at_or_below(self) -> Flags:
        """`[i, j]`: arm j is a combination at or below the combination i."""
        return self.setup.by_arm(self.grid.rises == 0)

    @cached_property
    def within_a_step(self) -> Flags:
        """`[i, j]`: arm j is a combination at or below one that is a step above i."""
        return self.setup.by_arm(self.grid.steps @ (self.grid.rises == 0))

    @cached_property
    def below(self) -> Flags:
        """`[i, j]`: the combination i is strictly below the combination j."""
        return self.setup.by_arm(self.grid.below)

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """The settings that it is switched on with."""
        return True

    def fields(self) -> Iterable[FormField]:
        """With places inside its settings."""
        return ()

    def fault(self) -> str | None:
        """Why it does not suit the trial."""
        return None

    def rescaled(self) -> tuple[Settings | None, str] | None:
        """Its settings now that the target's scale has changed, and a note. "{}" is the design."""
        return None

    def clause(self) -> Clause:
        raise NotImplementedError

    def promise(self) -> str:
        """What the design will never do, in plain words. It must hold whatever else is on."""
        return ""

    def remembers(self, memory: Memory) -> Memory:
        return memory

    def questions(self) -> Iterable[Question]:
        """Their answers come to `closes` and `halts` as `likely`."""
        return ()

    def closes(self, cases: States, likely: Flags) -> Flags | None:
        """With every combination closed, the trial stops for toxicity."""
        return None

    def halts(self, likely: Flags) -> Flags | bool:
        """By case: whether the trial stops for toxicity, whatever is open."""
        return False

    def defers(self, cases: States) -> Flags | None:
        """By case: whether a stop that rests on the model must wait for more patients."""
        return None

    def lowest(self, cases: States) -> Flags:
        """Where the next cohort may go while a stop waits."""
        return np.broadcast_to(self._lowest, cases.patients.shape)

    @cached_property
    def _lowest(self) -> Flags:
        return np.isin(self.setup.arms, self.grid.lowest)

    def narrows(self, cases: States, is_open: Flags) -> Flags | None:
        """Closes more once the trial is known to go on, so it must leave something open."""
        return None

    def ends(self, states: States, at: Ints, arms: Ints, in_band: InBand) -> Flags | None:
        """By trial, which is in state `at` and has chosen `arms`: whether that arm is selected."""
        return None

    @property
    def must_end(self) -> bool:
        """Whether a trial that it has not ended by the planned size selects nothing."""
        return False

    def outlook(self, evidence: Evidence, in_band: float) -> Iterable[str]:
        """How near it is to ending the trial. `in_band` is the chosen arm's probability."""
        return ()

    def reason(self, evidence: Evidence, combination: int) -> str:
        """Why it closes the combination, in a sentence with the numbers."""
        raise NotImplementedError

    def stop_reasons(self, evidence: Evidence) -> Iterable[str]:
        return ()

    def close_calls(self, evidence: Evidence) -> Iterable[str]:
        """Only where the other side of a threshold would change what happens."""
        return ()
