"""The rules that end a trial before its planned size, and the one that makes such a stop wait.

An *arm* is a combination or the control. A *state* is one trial's data, and a *case* is a state
under one ordering of the combinations. The methods override those of `Rule`. A decision calls
`halts` and `defers` before it chooses an arm, and `ends` afterwards. `usual` gives the setting that
a rule is switched on with, which the user may change. `clause` and the methods that give reasons
only put a rule into words.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from poblrm import limits
from poblrm.arrays import Flags, Ints, any_arm
from poblrm.rules.boundaries import Boundaries
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import STOPPING, InBand, Rule, TailQuestion
from poblrm.rules.thresholds import (
    Threshold,
    against,
    near_miss,
    risk,
    threshold_field,
    toxicity_word,
)
from poblrm.trial import Memory, States, Stop, Trial
from poblrm.values import Clause, FormField, listed, number, patients


class StopLowest(Rule[Threshold]):
    """Stops the trial if P(toxicity > target) is too high at every lowest combination.

    A grid has several lowest combinations only if its corner is left out.
    """

    title = "Stop if the lowest is too toxic"
    tip = (
        "Stop, selecting nothing, when every lowest combination is too likely to be above the "
        "target."
    )
    group = STOPPING
    stop = Stop.LOWEST_TOO_TOXIC
    for_toxicity = True

    @classmethod
    def usual(cls, trial: Trial) -> object:
        return {"probability": 0.9}

    def fields(self) -> Iterable[FormField]:
        return [threshold_field("Stop", "target")]

    def clause(self) -> Clause:
        lowest = self.grid.lowest
        where = (
            "every one of the lowest combinations" if len(lowest) > 1 else "the lowest combination"
        )
        return Clause(
            f"The trial stops for toxicity if at {where}, "
            f"{listed(map(self.grid.mention, lowest), len(lowest))}, the posterior probability "
            f"that the {toxicity_word(self.trial)} exceeds {number(self.trial.target)} "
            f"is above {number(self.settings.probability)}.",
            "Lowest combination too toxic.",
        )

    def questions(self) -> Iterator[TailQuestion]:
        """Ask, of each lowest combination, whether it is too likely to be above the target."""
        for combination in self.grid.lowest:
            yield TailQuestion(combination, self.trial.target, self.settings.probability)

    def halts(self, answers: Flags) -> Flags:
        """Return, by case, whether the model answered yes to every one of the `questions`."""
        any_is_tolerable = any_arm(~answers)
        return ~any_is_tolerable

    def stop_reasons(self, evidence: Evidence) -> Iterator[str]:
        for combination, probability in evidence.tails[self.key].items():
            yield (
                f"Even at {self.grid.label(combination)}, the {risk(self.trial, self.trial.target)}"
                f"{evidence.basis} is {against(probability, self.settings.probability)}."
            )

    def close_calls(self, evidence: Evidence) -> Iterator[str]:
        """Say if the safest of the lowest combinations is near the threshold, on either side."""
        tails = evidence.tails[self.key]
        safest = min(self.questions(), key=lambda question: tails[question.combination])
        return near_miss(evidence.basis, self.setup, "stopping", safest, tails[safest.combination])


class PatientsBeforeStop(Rule[int]):
    """Makes a stop by the model wait until a lowest combination has so many patients."""

    title = "Enough patients before stopping"
    tip = (
        "The model may end the trial for toxicity only once a lowest combination has this many "
        "patients. Until then the next cohort goes there. Elimination does not wait."
    )
    label = "On hold"
    severity = 5
    group = STOPPING

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """Return six patients, which is two usual cohorts of three."""
        return 6

    def fields(self) -> Iterable[FormField]:
        return [FormField((), "Patients", "Evaluable, at a lowest combination.", "whole")]

    def clause(self) -> Clause:
        return Clause(
            "Before the planned size is reached, the model’s probabilities stop the trial only if "
            f"a lowest combination has at least {patients(self.settings)} evaluated. Until then "
            "the next cohort receives a lowest combination. A stop by elimination does not wait.",
            "Enough patients before stopping.",
        )

    def defers(self, cases: States) -> Flags:
        """Return, by case, whether a stop must wait, as no lowest combination has enough patients.

        Nothing waits once the planned size is reached.
        """
        enough = any_arm(self.lowest(cases) & (cases.patients >= self.settings))
        return ~enough & (cases.enrolled < self.trial.sample_size)

    def reason(self, evidence: Evidence, combination: int) -> str:
        return (
            "The model finds even the lowest doses too toxic, but may stop the trial only once "
            f"{patients(self.settings)} have been evaluated there."
        )


class StopAtPatients(Rule[int]):
    """Ends the trial, and selects the chosen arm, if that arm already has so many patients."""

    title = "Stop with enough at one arm"
    tip = (
        "Stop, and select the recommended arm, when it already has this many patients, even if the "
        "trial is only now moving to it."
    )
    group = STOPPING
    stop = Stop.ENOUGH_AT_ARM

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """Return the patients of six cohorts, and at least 12."""
        six_cohorts = 6 * trial.cohort_size
        return min(max(six_cohorts, 12), limits.PATIENTS)

    def fields(self) -> Iterable[FormField]:
        tip = "The trial stops when the recommended arm has this many."
        return [FormField((), "Patients", tip, "whole")]

    def clause(self) -> Clause:
        text = (
            f"The trial ends if the {'arm' if self.trial.control else 'combination'} chosen for "
            f"the next cohort already has at least {patients(self.settings)} evaluated."
        )
        if self.trial.control:
            text += " For the control, that count includes its randomised share."
        return Clause(text, "Enough patients at one arm.")

    def ends(self, states: States, at: Ints, arms: Ints, in_band: InBand) -> Flags:
        """Return, by trial, whether its chosen arm has enough patients.

        Trial i is in state `at[i]`, and has chosen `arms[i]`.
        """
        has_begun = states.enrolled[at] > 0
        return has_begun & (states.patients[at, arms] >= self.settings)

    def stop_reasons(self, evidence: Evidence) -> Iterator[str]:
        assert evidence.combination is not None
        n, _ = evidence.counts(evidence.combination)
        if n >= self.settings:
            yield f"The recommended arm has {n} patients, and the trial stops at {self.settings}."


class StopWhenSettled(Rule[int]):
    """Ends the trial, and selects the current combination, if it is full and the trial stays.

    This is `n.earlystop` in the simulator of the R package BOIN. A trial has not settled if it
    stays only because a toxic cohort holds it back, at a rate that would allow a step up.
    """

    title = "Stop once the trial has settled"
    tip = (
        "Stop, and select the current combination, when it has this many patients and the advice "
        "is to stay there. This is the early stop of the R package BOIN."
    )
    group = STOPPING
    stop = Stop.ENOUGH_AT_ARM

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """Return the patients of four cohorts, and at least 12."""
        four_cohorts = 4 * trial.cohort_size
        return min(max(four_cohorts, 12), limits.PATIENTS)

    def fields(self) -> Iterable[FormField]:
        return [FormField((), "Patients", "Evaluable, at the current combination.", "whole")]

    def remembers(self, memory: Memory) -> Memory:
        """Return `memory`, set to keep each trial's current combination: the last one given."""
        return memory._replace(keeps_current=True)

    @cached_property
    def _boundaries(self) -> Boundaries:
        return Boundaries.usual(self.trial.target)

    def clause(self) -> Clause:
        return Clause(
            "The trial ends if the combination chosen for the next cohort is the last one given, "
            f"and {patients(self.settings)} or more have been evaluated there. If a rule limits "
            "the step after a toxic cohort, the trial does not end straight after one while no "
            f"more than {self._boundaries.escalate:.1%} of those patients have had a DLT.",
            "Settled at one combination.",
        )

    def ends(self, states: States, at: Ints, arms: Ints, in_band: InBand) -> Flags:
        return self._has_settled(states, at, arms)

    def _has_settled(self, states: States, at: Ints, arms: Ints) -> Flags:
        """Return, by trial, whether it chose to stay at a combination that has enough patients.

        Trial i is in state `at[i]`, and has chosen `arms[i]`.
        """
        treated = states.patients[at, arms]
        is_low = states.dlts[at, arms] <= self._boundaries.most_to_escalate(treated)
        # A state remembers a toxic cohort only if some rule acts on one.
        held_back = states.current_toxic[at] & is_low
        return np.asarray((arms == states.current[at]) & (treated >= self.settings) & ~held_back)

    def stop_reasons(self, evidence: Evidence) -> Iterator[str]:
        assert evidence.combination is not None
        chosen = np.array([self.setup.arms.index(evidence.combination)])
        if self._has_settled(evidence.state, np.zeros_like(chosen), chosen)[0]:
            n, _ = evidence.counts(evidence.combination)
            yield (
                f"The trial would stay at {self.grid.label(evidence.combination)}, which has had "
                f"{patients(n)}. The design ends there once it has had {self.settings}."
            )
