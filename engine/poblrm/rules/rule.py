"""What the decision path, a meeting, a protocol and the window ask of a rule."""

from collections.abc import Iterable
from typing import ClassVar, Generic, NamedTuple, TypeVar

from poblrm.arrays import Flags, Ints
from poblrm.rules.evidence import Evidence
from poblrm.trial import Memory, Setup, States, Stop, Trial
from poblrm.values import Clause, FormField

Settings = TypeVar("Settings")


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
    label: ClassVar[str] = ""
    """Two or three words, for a cell that it closes."""
    gravity: ClassVar[int] = 0
    """Of a cell's exclusions, the gravest is told first."""
    stop: ClassVar[Stop | None] = None
    """How it ends a trial by itself, if it can."""
    for_toxicity: ClassVar[bool] = False
    """It acts on evidence of toxicity, and so may end a trial with nothing selected."""
    absent: ClassVar[str] = ""
    """What a protocol must say when it is off, since a reader might take it for granted."""

    def __init__(self, key: str, settings: Settings, setup: Setup) -> None:
        self.key, self.settings, self.setup = key, settings, setup
        self.grid, self.trial = setup.grid, setup.trial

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

    def narrows(self, cases: States, is_open: Flags) -> Flags | None:
        """Closes more once the trial is known to go on, so it must leave something open."""
        return None

    def ends(self, states: States, at: Ints, arms: Ints) -> Flags | None:
        """By trial, which is in state `at` and has chosen `arms`: whether that arm is selected."""
        return None

    def reason(self, evidence: Evidence, combination: int) -> str:
        """Why it closes the combination, in a sentence with the numbers."""
        raise NotImplementedError

    def stop_reasons(self, evidence: Evidence) -> Iterable[str]:
        return ()

    def close_calls(self, evidence: Evidence) -> Iterable[str]:
        """Only where the other side of a threshold would change what happens."""
        return ()
