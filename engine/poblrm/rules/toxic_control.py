"""The rule `stop_control`: the trial stops when even the control is clearly over the target.

The models take the control to be no more toxic than any combination. So when everything is too
toxic the control is closest to the target, and is given cohort after cohort. The lowest combination
then gains no patients, and is never eliminated.

This rule makes elimination's test, which uses no model, on two sets of counts: the control's own,
and those of all the arms together. Both must be over the target. The second keeps a run of bad luck
on the control from ending a trial whose combinations are tolerated.

A *case* is one trial's data (its *state*) under one ordering of the doses by toxicity. The methods
override those of `Rule`, which says when each is called. Those from `clause` on only put the rule
into words.
"""

from collections.abc import Iterable

import numpy as np

from poblrm.arrays import Flags
from poblrm.grid import CONTROL
from poblrm.rules.elimination import FEWEST_PATIENTS, eliminating_dlts
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import STOPPING, Rule
from poblrm.rules.thresholds import Threshold, threshold_field
from poblrm.trial import States, Trial
from poblrm.values import Clause, FormField, number


class StopControl(Rule[Threshold]):
    """Closes every combination, and so stops the trial, if the control too is too toxic."""

    title = "Stop if the control is too toxic"
    tip = (
        "Free of the model: stop, selecting nothing, when the control's own patients, and all the "
        "trial's patients together, are both too likely to be above the target."
    )
    label = "Toxic control"
    severity = 7
    group = STOPPING
    for_toxicity = True
    guards_against = "going on when even the control is too toxic"

    @classmethod
    def applies_to(cls, trial: Trial) -> bool:
        """Return whether the trial has a control, and a target that is not an excess over it."""
        return trial.control is not None and not trial.excess

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """Return the default threshold, which is that of elimination."""
        return {"probability": 0.95}

    def fields(self) -> Iterable[FormField]:
        return [threshold_field("Stop", "target")]

    def closes(self, cases: States, answers: Flags) -> Flags:
        """Return a (cases, arms) array that excludes every combination where both tests are met.

        The caller stops a trial that has no combination left.
        """
        # Entry n is the fewest DLTs in n patients that are clearly over the target.
        fewest = eliminating_dlts(self.trial.target, self.settings.probability)
        on_control = cases.dlts[:, CONTROL] >= fewest[cases.patients[:, CONTROL]]
        in_all = cases.dlts.sum(axis=1) >= fewest[cases.patients.sum(axis=1)]
        is_combination = np.array(self.setup.arms) != CONTROL
        return np.outer(on_control & in_all, is_combination)

    def clause(self) -> Clause:
        return Clause(
            f"Suppose that y of n patients have had a DLT, with n at least {FEWEST_PATIENTS}. They "
            "are over the target if under Beta(1 + y, 1 + n − y) the probability of a toxicity "
            f"over {number(self.trial.target)} is more than {number(self.settings.probability)}. "
            "If that holds both for the patients on the control and for those of all arms "
            "together, every combination is excluded, and the trial stops for toxicity.",
            "Control too toxic.",
        )

    def promise(self) -> str:
        return (
            "Go on once the patients on the control, and those of the whole trial, have clearly "
            "had more DLTs than the target allows."
        )

    def reason(self, evidence: Evidence, combination: int) -> str:
        patients, dlts = evidence.counts(CONTROL)
        state = evidence.state
        return (
            f"Even the control has had {dlts}/{patients} DLTs, and the whole trial "
            f"{state.dlts.sum()}/{state.patients.sum()}. Both are clearly over the target, and no "
            "combination is taken to be safer than the control."
        )
