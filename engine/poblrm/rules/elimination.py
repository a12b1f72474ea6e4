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
from poblrm.values import Clause, FormField, listed, number

_FEWEST_PATIENTS = 3
_EXAMPLES = 5


class Elimination(Rule[Threshold]):
    title = "Eliminate toxic combinations"
    tip = (
        "Free of the model: once three or more of its own patients make a combination too likely "
        "to be above the target, it and all above it are out for good. Needs an absolute target."
    )
    label, gravity, for_toxicity = "Eliminated", 7, True

    @classmethod
    def usual(cls, trial: Trial) -> object:
        return {"probability": 0.95}

    @property
    def limit(self) -> float:
        return self.trial.target

    def fields(self) -> Iterable[FormField]:
        return [threshold_field("Eliminate", "target")]

    def fault(self) -> str | None:
        return "works only with a target on the absolute scale" if self.trial.excess else None

    def rescaled(self) -> tuple[None, str]:
        return None, 'Turned off elimination in "{}": it needs an absolute target.'

    def clause(self) -> Clause:
        trial, least = self.trial, eliminating_dlts(self.limit, self.settings.probability)
        sizes = range(trial.cohort_size, trial.sample_size + 1, trial.cohort_size)
        found = [f"{least[n]} in {n}" for n in sizes if least[n] <= n][:_EXAMPLES]
        such = f" For example, the fewest DLTs that do so are {listed(found, 9)}." if found else ""
        return Clause(
            f"Suppose that a combination has y DLTs in n patients, with n at least "
            f"{_FEWEST_PATIENTS}. If under Beta(1 + y, 1 + n − y) the probability that its "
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
            f"After cohort {after}, {y}/{n} DLTs on {self.grid.label(at)} made P(toxicity > "
            f"{self.limit:g}) {figures}: it and all above it are out for good."
        )

    def close_calls(self, evidence: Evidence) -> Iterator[str]:
        # Elimination is for good, so it matters even where today's choice is elsewhere.
        question = Question(evidence.last.combination, self.limit, self.settings.probability)
        n, y = evidence.counts(question.combination)
        if question.combination != CONTROL and n >= _FEWEST_PATIENTS:
            probability = float(_exceedance(n, y, self.limit))
            out = self.key in evidence.closed[question.combination]
            if probability > question.probability or not out:
                yield from near_miss(self.setup, "elimination", question, probability)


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
    return np.where(patients < _FEWEST_PATIENTS, patients + 1, eliminated)
