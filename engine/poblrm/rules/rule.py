"""The base class of every rule: what a decision, its explanation and a protocol ask of one.

A rule *closes* an arm (a dose combination or the control) for one decision, and an arm that no rule
closes is *open*. A *state* is one trial's data so far, as a decision sees them. A rule's *clause*
states it for a protocol, its *promise* says in plain words what the design will never do, and a
*reason* explains one decision from the facts in an `Evidence`.
"""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from poblrm.arrays import Flags, Ints
from poblrm.rules.evidence import Evidence
from poblrm.trial import Memory, Setup, States, Stop, Trial
from poblrm.values import Clause, FormField

Settings = TypeVar("Settings")

# The headings under which the form and the protocol list the rules.
ESCALATION = "Escalation rules"
STOPPING = "Stopping rules"
SELECTION = "The final selection"

InBand = Callable[[Ints, float], Flags]
"""A function that asks the model about some trials' chosen arms.

It takes the trials and a probability. It returns, for each, whether the chosen arm is at least that
likely to lie in the target band, which is a range round the target.
"""


class TailQuestion(NamedTuple):
    """A rule's question to the model: is P(toxicity > `limit`) above `probability`?"""

    combination: int
    limit: float
    probability: float


class Rule(Generic[Settings]):
    """A rule that is switched on, in one trial.

    A decision takes its steps in a fixed order, however the rules are listed. A subclass
    overrides only the steps that it takes part in:

    1. `closes` excludes arms, and `halts` stops the trial for toxicity.
    2. `defers` makes such a stop wait for more patients.
    3. `narrows` excludes more arms, once the trial is known to go on.
    4. The design's chooser picks among the arms that are still open.
    5. `ends` ends the trial, with the chosen arm selected.

    Each step takes a batch of *cases*: trial states, each under one of the design's orderings. The
    control is standard care, so no safety rule closes it.

    Parameters
    ----------
    key : str
        The rule's key in the project file.
    settings
        The value under that key.
    setup : Setup
        The grid and the trial.
    """

    title: ClassVar[str]
    """Its name on the form."""
    tip: ClassVar[str]
    """The form's explanation of it."""
    group: ClassVar[str] = ESCALATION
    """The heading that it is listed under."""
    label: ClassVar[str] = ""
    """A word or two, for a cell of the grid that it closes."""
    severity: ClassVar[int] = 0
    """Where several rules close an arm, the one with the greatest severity gives the reason."""
    stop: ClassVar[Stop | None] = None
    """How it ends a trial by itself, if it can."""
    for_toxicity: ClassVar[bool] = False
    """Whether it acts on evidence of toxicity, and so may end a trial with nothing selected."""
    steers: ClassVar[bool] = False
    """Whether it only says where to go next, and has nothing against the arms that it closes.

    Such an arm can still be offered to a cohort that cannot wait for pending outcomes.
    """
    guards_against: ClassVar[str] = ""
    """What it prevents, such as "skipping a level".

    Only the *safe set* of rules, which a new design starts with, have this.
    """
    outdone_by: ClassVar[str] = ""
    """The key of a stricter rule, beside which its promise is not worth printing."""

    def __init__(self, key: str, settings: Settings, setup: Setup) -> None:
        self.key = key
        self.settings = settings
        self.setup = setup
        self.grid = setup.grid
        self.trial = setup.trial

    # Its settings

    @classmethod
    def applies_to(cls, trial: Trial) -> bool:
        """Return whether the rule means anything in this trial. If not, it is never in force."""
        return True

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """Return the settings that the rule is switched on with."""
        return True

    def fields(self) -> Iterable[FormField]:
        """Return the form's fields for its settings. Their places are relative to the rule."""
        return ()

    def problem(self) -> str | None:
        """Return why its settings do not suit the trial, or None if they do."""
        return None

    def rescaled(self) -> tuple[Settings | None, str] | None:
        """Return new settings and a note, now that the target's scale has changed.

        In the note, "{}" stands for the design's name. None means that the rule is unaffected.
        """
        return None

    # Its part in a decision

    def remembers(self, memory: Memory) -> Memory:
        """Return `memory`, with whatever this rule needs of the history switched on."""
        return memory

    def questions(self) -> Iterable[TailQuestion]:
        """Return what it needs to know from the model. `closes` and `halts` get the answers."""
        return ()

    def closes(self, cases: States, answers: Flags) -> Flags | None:
        """Return the arms that this rule excludes.

        If the rules together close every combination, the trial stops for toxicity.

        Parameters
        ----------
        cases : States
        answers : (cases, questions) array
            The answer to each of its `questions`.

        Returns
        -------
        (cases, arms) array or None
            None if it excludes nothing.
        """
        return None

    def halts(self, answers: Flags) -> Flags | bool:
        """Return, by case, whether the trial stops for toxicity, whatever is open.

        `answers` is as in `closes`.
        """
        return False

    def defers(self, cases: States) -> Flags | None:
        """Return, by case, whether a stop that rests on the model must wait for more patients.

        None means that the rule never makes a stop wait.
        """
        return None

    def lowest(self, cases: States) -> Flags:
        """Return, by case and arm, where the next cohort may go while a stop waits."""
        return np.broadcast_to(self._is_lowest, cases.patients.shape)

    def narrows(self, cases: States, is_open: Flags) -> Flags | None:
        """Return further arms to exclude, once the trial is known to go on.

        It must leave a combination open, so that narrowing never stops a trial.

        Parameters
        ----------
        cases : States
        is_open : (cases, arms) array
            What the earlier steps, and the rules listed before this one, have left open.

        Returns
        -------
        (cases, arms) array or None
            None if it excludes nothing.
        """
        return None

    def ends(self, states: States, at: Ints, arms: Ints, in_band: InBand) -> Flags | None:
        """Return, by trial, whether the trial ends here and selects the chosen arm.

        Parameters
        ----------
        states : States
        at, arms : (trials,) arrays
            Each trial's row in `states`, and the arm that was chosen for it.
        in_band : InBand
            Asks the model about the chosen arms. It is costly, so ask only where it matters.

        Returns
        -------
        (trials,) array or None
            None if the rule never ends a trial.
        """
        return None

    def bars_selection(self, states: States, at: Ints, arms: Ints) -> Flags | None:
        """Return, by trial, whether the chosen arm may not be selected, so that no rule `ends` it.

        The parameters are those of `ends`. None means that the rule bars nothing.
        """
        return None

    @property
    def must_end(self) -> bool:
        """Whether a trial selects nothing if this rule has not ended it by the planned size."""
        return False

    # Its words

    def clause(self) -> Clause:
        """Return the rule as a protocol states it."""
        raise NotImplementedError

    def promise(self) -> str:
        """Return what the design will never do, in plain words, or an empty string.

        It must hold whatever other rules are on.
        """
        return ""

    def reason(self, evidence: Evidence, combination: int) -> str:
        """Return why it closed this combination, in a sentence with the numbers."""
        raise NotImplementedError

    def move_reasons(self, evidence: Evidence) -> Iterable[str]:
        """Return why the trial goes up, stays or goes down, if this rule decided that."""
        return ()

    def stop_reasons(self, evidence: Evidence) -> Iterable[str]:
        """Return why it stopped the trial. This is asked only after its own kind of `stop`."""
        return ()

    def nearness_to_end(self, evidence: Evidence) -> Iterable[str]:
        """Return sentences on what it still needs before it ends the trial."""
        return ()

    def close_calls(self, evidence: Evidence) -> Iterable[str]:
        """Return sentences on near misses, where the other side of a threshold would matter."""
        return ()

    # Relations between the arms, as (arms, arms) arrays. The control is related to nothing.

    @cached_property
    def at_or_below(self) -> Flags:
        """`[i, j]`: arm j is at or below arm i."""
        return self.setup.by_arm(self.grid.rises == 0)

    @cached_property
    def within_a_step(self) -> Flags:
        """`[i, j]`: arm j is at or below some combination that is a step above arm i."""
        return self.setup.by_arm(self.grid.steps @ (self.grid.rises == 0))

    @cached_property
    def above(self) -> Flags:
        """`[i, j]`: arm j is strictly above arm i."""
        return self.setup.by_arm(self.grid.below)

    @cached_property
    def _is_lowest(self) -> Flags:
        """Whether each arm is a combination with nothing below it."""
        return np.isin(self.setup.arms, self.grid.lowest)


def with_row_for_nobody(by_arm: Flags) -> Flags:
    """Add a last row that is all false, so that `NOBODY` (no arm, -1) can index a table by arm."""
    return np.pad(by_arm, ((0, 1), (0, 0)))
