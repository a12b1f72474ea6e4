"""The rule `eliminate`: a combination whose own patients show it to be too toxic is out for good.

The test uses no dose-toxicity model. With y DLTs in n patients, and n at least 3, a combination
and all above it are eliminated if

    P(toxicity > limit) > probability,  under Beta(1 + y, 1 + n - y)

This is BOIN's safety rule (Liu and Yuan, 2015).

A *case* is one trial's data (its *state*) under one ordering of the doses by toxicity. The methods
override those of `Rule`, which says when each is called. Those from `clause` on only put the rule
into words.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from poblrm import limits
from poblrm.arrays import Flags, Floats, Ints
from poblrm.grid import CONTROL
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Rule, TailQuestion
from poblrm.rules.thresholds import Threshold, against, near_miss, threshold_field
from poblrm.trial import Memory, States, Trial
from poblrm.values import Clause, FormField, Probability, listed, number

FEWEST_PATIENTS = 3
"""A combination's own patients cannot eliminate it until it has so many, as in BOIN."""

# How many counts such as "4 in 6" the protocol's clause, and the plain-words promise, give.
_EXAMPLES_IN_CLAUSE = 5
_EXAMPLES_IN_PROMISE = 3
_CONTROL_ALLOWANCE = 0.05
"""What a new design on the excess scale takes the control's toxicity to be."""
_HIGHEST_LIMIT = 0.45
"""The cap on the default limit for an excess, unless the target itself is higher.

At this limit three DLTs in three still eliminate, since 1 - 0.45 ** 4 is above 0.95.
"""


class Eliminate(Threshold):
    """The settings of `Elimination`."""

    limit: Probability | None = None
    """The limit, which is an absolute toxicity even if the target is not. None means the target."""


class Elimination(Rule[Eliminate]):
    """Closes the combinations that have been eliminated.

    The test is made after each cohort, as the state advances, so later patients never undo it.
    """

    title = "Eliminate toxic combinations"
    tip = (
        "Free of the model: once three or more of its own patients make a combination too likely "
        "to be above a limit, it and all above it are out for good."
    )
    label = "Eliminated"
    severity = 7
    for_toxicity = True
    guards_against = "returning to a combination that proved too toxic"

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """Return BOIN's threshold of 0.95, with an absolute limit if the target is an excess."""
        return {"probability": 0.95, "limit": _excess_limit(trial) if trial.excess else None}

    @property
    def limit(self) -> float:
        """The absolute toxicity that counts as too high."""
        return self.settings.limit or self.trial.target

    def fields(self) -> Iterable[FormField]:
        tip = "An absolute toxicity, whatever the target's scale. Leave it blank for the target."
        limit = FormField(("limit",), "Toxicity limit", tip, "optional number")
        return limit, threshold_field("Eliminate", "limit")

    def problem(self) -> str | None:
        """Refuse a blank limit if the target is an excess over the control, and so cannot serve."""
        if self.trial.excess and self.settings.limit is None:
            return 'needs a "limit" on the absolute toxicity, since the target is an excess'
        return None

    def rescaled(self) -> tuple[Eliminate, str]:
        """Return the settings and a note after the target's scale changes, filling in any limit."""
        if self.trial.excess and self.settings.limit is None:
            limit = _excess_limit(self.trial)
            note = f'Elimination in "{{}}" now has the absolute limit {limit:g}: check it.'
            return self.settings.edit(limit=limit), note
        return self.settings, 'Elimination in "{}" keeps its absolute limit: check it.'

    def remembers(self, memory: Memory) -> Memory:
        """Hand over the table of counts that eliminate, to be applied as each cohort is added."""
        fewest = eliminating_dlts(self.limit, self.settings.probability)
        return memory._replace(eliminating_dlts=fewest)

    def closes(self, cases: States, answers: Flags) -> Flags:
        """Return, by case and arm, what the cohorts so far have eliminated."""
        return cases.eliminated

    def clause(self) -> Clause:
        text = (
            f"Suppose that a combination has y DLTs in n patients, with n at least "
            f"{FEWEST_PATIENTS}. If under Beta(1 + y, 1 + n − y) the probability that its "
            f"toxicity exceeds {number(self.limit)} is above {number(self.settings.probability)}, "
            "it and every combination above it are excluded for the rest of the trial."
        )
        examples = self._examples()[:_EXAMPLES_IN_CLAUSE]
        if examples:
            fewest = listed(examples, len(examples))
            text += f" For example, the fewest DLTs that do so are {fewest}."
        return Clause(text, "Elimination.")

    def promise(self) -> str:
        examples = self._examples()[:_EXAMPLES_IN_PROMISE]
        if not examples:
            return ""
        return (
            "Return to a combination, or to any above it, once too many of its patients have had "
            f"a DLT: {', '.join(examples)}, and so on."
        )

    def _examples(self) -> list[str]:
        """Return the fewest DLTs that eliminate after each whole cohort, such as "4 in 6"."""
        fewest = eliminating_dlts(self.limit, self.settings.probability)
        size = self.trial.cohort_size
        totals = range(size, self.trial.sample_size + 1, size)
        return [f"{fewest[n]} in {n}" for n in totals if fewest[n] <= n]

    def reason(self, evidence: Evidence, combination: int) -> str:
        """Quote the cohort that eliminated it, which may have been at a lower combination."""
        arm = self.setup.arms.index(combination)
        was_out = [bool(state.eliminated[0, arm]) for state in evidence.history]
        cohort_number = was_out.index(True)
        toxic = evidence.cohorts[cohort_number - 1].combination
        n, y = evidence.counts(toxic, after=cohort_number)
        figures = against(float(_beta_tail(n, y, self.limit)), self.settings.probability)
        so_far = evidence.cohorts[:cohort_number]
        pending = sum(cohort.pending for cohort in so_far if cohort.combination == toxic)
        is_final = y >= eliminating_dlts(self.limit, self.settings.probability)[n + pending]
        out = "out for good" if is_final else "out on the outcomes so far"
        return (
            f"{self.grid.label(toxic)} had {y}/{n} DLTs after cohort {cohort_number}, so it and "
            f"all above it are {out}. By those patients alone, the probability of a DLT "
            f"rate above {self.limit:g} was {figures}."
        )

    def close_calls(self, evidence: Evidence) -> Iterator[str]:
        """Say if the latest patients only just did, or did not, eliminate their combination.

        Elimination is for good, so that matters even where today's choice is elsewhere.
        """
        latest = [cohort for cohort in evidence.cohorts if cohort.patients][-1].combination
        n, y = evidence.counts(latest)
        if latest == CONTROL or n < FEWEST_PATIENTS:
            return
        question = TailQuestion(latest, self.limit, self.settings.probability)
        tail = float(_beta_tail(n, y, self.limit))
        out_anyway = tail <= question.probability and self.key in evidence.closed[latest]
        if not out_anyway:
            absolute = self.setup._replace(trial=self.trial.edit(target_scale="absolute"))
            yield from near_miss(" by its own patients", absolute, "elimination", question, tail)


def _excess_limit(trial: Trial) -> float:
    """Return the usual absolute limit for a trial whose target is an excess over the control."""
    limit = min(trial.target + _CONTROL_ALLOWANCE, _HIGHEST_LIMIT)
    return max(round(limit, 12), trial.target)


def _beta_tail(patients: Ints | int, dlts: Ints | int, limit: float) -> Floats:
    """Return P(toxicity > limit) under Beta(1 + DLTs, 1 + patients - DLTs)."""
    from scipy.special import betaincc

    return np.asarray(betaincc(1 + dlts, 1 + patients - dlts, limit))


@lru_cache(maxsize=16)
def eliminating_dlts(limit: float, probability: float) -> Ints:
    """Return, for each number of patients from 0, the fewest DLTs that eliminate.

    Where no number of DLTs does, the entry is one more than the patients. All entries are found
    together, by bisection.
    """
    # What-if cohorts may be added to a trial that is already at the limit.
    patients = np.arange(4 * limits.PATIENTS + 1)
    too_few = np.full(len(patients), -1)
    enough = patients + 1
    while (enough - too_few > 1).any():
        middle = np.maximum((too_few + enough) // 2, 0)
        # The comparison is strict, and 1 - 0.5^4 > 0.9375 must not hang on rounding.
        eliminates = _beta_tail(patients, middle, limit) > probability + 1e-12
        too_few = np.where(eliminates, too_few, middle)
        enough = np.where(eliminates, middle, enough)
    return np.where(patients < FEWEST_PATIENTS, patients + 1, enough)
