"""The rule `cleared`: an untried combination is given only once the doses below it look safe.

A combination is *untried* until it has an evaluable patient. One is *within a step* of another if
it is at or below a combination directly above that one. A rule *closes* an arm (a dose combination
or the control) for one decision, and an arm that no rule closes is *open*. A *case* is one trial's
data (its *state*) under one ordering of the doses by toxicity.

The methods override those of `Rule`, which says when each is called. Those from `clause` on only
put the rule into words.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from poblrm.arrays import Flags
from poblrm.grid import has_no_drug
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Rule
from poblrm.trial import Size, States, Trial
from poblrm.values import Clause, FormField, Value, patients

MANY_DLTS = 2
"""The rules on the counts need at least so many DLTs to act, since one can be chance."""


def half_had_dlts(cases: States) -> Flags:
    """Return, by case and arm, whether two or more patients, and half or more, had a DLT."""
    return np.asarray((cases.dlts >= MANY_DLTS) & (2 * cases.dlts >= cases.patients))


class Clearance(Value):
    """The settings of `Cleared`."""

    patients: Size
    """The evaluable patients that a combination needs before a step above it is opened."""


class Cleared(Rule[Clearance]):
    """Closes an untried combination unless both of these hold.

    (a) It is within a step of a combination that has enough patients. The start, and all that is
        below it, are exempt from this.
    (b) No combination below it had DLTs in two or more patients, and in half or more.

    An untried combination that holds no drug at all is always closed.
    """

    title = "Clear the doses below first"
    tip = (
        "An untried combination is open only within a step of one with enough patients, and never "
        "above one where half or more of the patients, and at least two, had a DLT."
    )
    label = "Not cleared"
    severity = 3
    guards_against = "escalating on too few patients"

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """Return the default settings, which ask for one cohort of three."""
        return {"patients": 3}

    def fields(self) -> Iterable[FormField]:
        tip = "The evaluable patients that a combination needs before a step above it is opened."
        return [FormField(("patients",), "Patients needed", tip, "whole")]

    def closes(self, cases: States, answers: Flags) -> Flags:
        """Return, by case and arm, what is untried and fails (a) or (b), or has no drug."""
        from poblrm.numerics.relations import related

        # `related` marks each arm that has the given relation to any of the marked arms.
        has_enough = cases.patients >= self.settings.patients
        in_reach = related(has_enough, self.within_a_step) | self._exempt
        above_toxic = related(half_had_dlts(cases), self.above)
        untried = cases.patients == 0
        closed: Flags = untried & (above_toxic | ~in_reach | self._drugless)
        return closed

    @cached_property
    def _drugless(self) -> Flags:
        """Whether each arm is a combination in which every dose is zero."""
        by_combination = [has_no_drug(self.grid, cell) for cell in self.grid.cells]
        return np.pad(np.array(by_combination), (self.setup.first, 0))

    @cached_property
    def _exempt(self) -> Flags:
        """Whether each arm is exempt from (a): the control, the start and all that is below it."""
        exempt: Flags = self.at_or_below[self.setup.arms.index(self.trial.start)].copy()
        exempt[: self.setup.first] = True
        return exempt

    def clause(self) -> Clause:
        text = (
            "An untried combination is admissible only if it is at or below one that is a step "
            f"above a combination with at least {patients(self.settings.patients)} evaluated. The "
            "start, and all below it, need not meet that condition. No untried combination is "
            "admissible above one where at least two patients, and at least half, had a DLT."
        )
        if self._drugless.any():
            text += " A combination without any drug is never opened."
        return Clause(text, "Clearance.")

    def promise(self) -> str:
        return (
            "Go more than a step past what has been studied in "
            f"{patients(self.settings.patients)}, or try a new combination above one where half "
            "or more of the patients, and at least two, had a DLT."
        )

    def reason(self, evidence: Evidence, combination: int) -> str:
        arm = self.setup.arms.index(combination)
        if self._drugless[arm]:
            return "It holds no drug at all."
        toxic_below = half_had_dlts(evidence.state)[0] & self.above[:, arm]
        if toxic_below.any():
            toxic = self.setup.arms[int(toxic_below.argmax())]
            n, y = evidence.counts(toxic)
            return f"It is untried, and above {self.grid.label(toxic)}, which had {y}/{n} DLTs."
        needed = self.settings.patients
        enough = "1 evaluable patient" if needed == 1 else f"{needed} evaluable patients"
        return f"It is untried, and not within a step of a combination with {enough}."
