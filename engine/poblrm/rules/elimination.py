"""A combination whose own patients show it to be too toxic is out for good, with all above it."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from poblrm import limits
from poblrm.arrays import Flags, Floats, Ints
from poblrm.grid import CONTROL
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Question, Rule
from poblrm.rules.thresholds import Threshold, against, near_miss, threshold_field
from poblrm.trial import Memory, States, Trial
from poblrm.values import Clause, FormField, Probability, listed, number

FEWEST_PATIENTS = 3
_EXAMPLES = 5
_CONTROL_ALLOWANCE = 0.05
"""What a new design takes the control's toxicity to be."""
_HIGHEST_LIMIT = 0.45
"""Three DLTs in three still eliminate."""


class Eliminate(Threshold):
    limit: Probability | None = None
    """Always an absolute toxicity. None means the target."""


class Elimination(Rule[Eliminate]):
    title = "Eliminate toxic combinations"
    tip = (
        "Free of the model: once three or more of its own patients make a combination too likely "
        "to be above a limit, it and all above it are out for good."
    )
    label, severity, for_toxicity = "Eliminated", 7, True
    absent = "returning to a combination that proved too toxic"

    @classmethod
    def usual(cls, trial: Trial) -> object:
        return {"probability": 0.95, "limit": _excess_limit(trial) if trial.excess else None}

    @property
    def limit(self) -> float:
        return self.settings.limit or self.trial.target

    def fields(self) -> Iterable[FormField]:
        tip = "An absolute toxicity, whatever the target's scale. Leave it blank for the target."
        limit = FormField(("limit",), "Toxicity limit", tip, "optional number")
        return limit, threshold_field("Eliminate", "limit")

    def fault(self) -> str | None:
        if self.trial.excess and self.settings.limit is None:
            return 'needs a "limit" on the absolute toxicity, since the target is an excess'
        return None

    def rescaled(self) -> tuple[Eliminate, str]:
        if self.trial.excess and self.settings.limit is None:
            limit = _excess_limit(self.trial)
            note = f'Elimination in "{{}}" now has the absolute limit {limit:g}: check it.'
            return self.settings.edit(limit=limit), note
        return self.settings, 'Elimination in "{}" keeps its absolute limit: check it.'

    def _examples(self) -> list[str]:
        trial, least = self.trial, eliminating_dlts(self.limit, self.settings.probability)
        sizes = range(trial.cohort_size, trial.sample_size + 1, trial.cohort_size)
        return [f"{least[n]} in {n}" for n in sizes if least[n] <= n][:_EXAMPLES]

    def promise(self) -> str:
        such = ", ".join(self._examples()[:3])
        return (
            "Return to a combination, or to any above it, once too many of its patients have had "
            f"a DLT: {such}, and so on."
        ) * bool(such)

    def clause(self) -> Clause:
        found = self._examples()
        such = f" For example, the fewest DLTs that do so are {listed(found, 9)}." if found else ""
        return Clause(
            f"Suppose that a combination has y DLTs in n patients, with n at least "
            f"{FEWEST_PATIENTS}. If under Beta(1 + y, 1 + n − y) the probability that its "
            f"toxicity exceeds {number(self.limit)} is above {number(self.settings.probability)}, "
            f"it and every combination above it are excluded for the rest of the trial.{such}",
            "Elimination.",
        )

    def remembers(self, memory: Memory) -> Memory:
        least = eliminating_dlts(self.limit, self.settings.probability)
        return memory._replace(eliminating_dlts=least)

    def closes(self, cases: States, likely: Flags) -> Flags:
        return cases.eliminated

    def reason(self, evidence: Evidence, combination: int) -> str:
        arm = self.setup.arms.index(combination)
        after = [bool(state.eliminated[0, arm]) for state in evidence.history].index(True)
        at = evidence.cohorts[after - 1].combination
        n, y = evidence.counts(at, after)
        figures = against(float(_exceedance(n, y, self.limit)), self.settings.probability)
        return (
            f"{self.grid.label(at)} had {y}/{n} DLTs after cohort {after}, so it and all above it "
            f"are out for good. By those patients alone, the probability of a DLT rate above "
            f"{self.limit:g} was {figures}."
        )

    def close_calls(self, evidence: Evidence) -> Iterator[str]:
        # Elimination is for good, so it matters even where today's choice is elsewhere.
        last = [cohort for cohort in evidence.cohorts if cohort.patients][-1].combination
        question, (n, y) = (
            Question(last, self.limit, self.settings.probability),
            evidence.counts(last),
        )
        if last != CONTROL and n >= FEWEST_PATIENTS:
            found = float(_exceedance(n, y, self.limit))
            if found > question.probability or self.key not in evidence.closed[last]:
                absolute = self.setup._replace(trial=self.trial.edit(target_scale="absolute"))
                yield from near_miss(
                    " by its own patients", absolute, "elimination", question, found
                )


def _excess_limit(trial: Trial) -> float:
    return max(round(min(trial.target + _CONTROL_ALLOWANCE, _HIGHEST_LIMIT), 12), trial.target)


def _exceedance(patients: Ints | int, dlts: Ints | int, limit: float) -> Floats:
    """P(toxicity > limit) under Beta(1 + y, 1 + n - y)."""
    from scipy.special import betaincc

    return np.asarray(betaincc(1 + dlts, 1 + patients - dlts, limit))


@lru_cache(maxsize=16)
def eliminating_dlts(limit: float, probability: float) -> Ints:
    """By patients: the fewest DLTs that eliminate, or one more than the patients."""
    # What-if cohorts may be added to a trial that is already at the limit.
    patients = np.arange(4 * limits.PATIENTS + 1)
    spared, eliminated = np.full(len(patients), -1), patients + 1
    while (eliminated - spared > 1).any():
        middle = np.maximum((spared + eliminated) // 2, 0)
        # The comparison is strict, and 1 - 0.5^4 > 0.9375 must not hang on rounding.
        out = _exceedance(patients, middle, limit) > probability + 1e-12
        spared, eliminated = np.where(out, spared, middle), np.where(out, middle, eliminated)
    return np.where(patients < FEWEST_PATIENTS, patients + 1, eliminated)
