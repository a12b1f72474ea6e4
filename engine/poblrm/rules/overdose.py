"""Escalation with overdose control."""

from collections.abc import Iterable, Iterator

import numpy as np

from poblrm.arrays import Flags
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Question, Rule
from poblrm.rules.thresholds import against, near_miss, risk, threshold_field
from poblrm.trial import States, Trial
from poblrm.values import Clause, FormField, Probability, Value, number


class Overdose(Value):
    limit: Probability
    probability: Probability


class OverdoseControl(Rule[Overdose]):
    title = "Overdose control"
    tip = "Exclude a combination while the model finds it too likely to be above a limit."
    label, severity, for_toxicity = "Overdose", 6, True

    @classmethod
    def usual(cls, trial: Trial) -> object:
        limit = round(min(trial.target + 0.1, (1 + trial.target) / 2), 12)
        return {"limit": limit, "probability": 0.5}

    def fields(self) -> Iterable[FormField]:
        name = "Excess limit" if self.trial.excess else "Toxicity limit"
        tip = "Toxicity above this is an overdose. It is on the same scale as the target."
        return FormField(("limit",), name, tip), threshold_field("Exclude", "limit")

    def rescaled(self) -> tuple[Overdose, str]:
        scale = "an excess over the control" if self.trial.excess else "an absolute toxicity"
        return self.settings, f'The overdose limit of "{{}}" is now {scale}: check it.'

    def clause(self) -> Clause:
        return Clause(
            "A combination is excluded while the posterior probability that its "
            f"{'excess ' * self.trial.excess}toxicity exceeds {number(self.settings.limit)} is "
            f"above {number(self.settings.probability)}. This does not apply to the first cohort.",
            "Overdose control.",
        )

    def promise(self) -> str:
        limit, probability = (number(100 * each) for _, each in self.settings)
        return (
            f"After the first cohort, give any but the lowest doses where the chance is over "
            f"{probability}% that the {self.trial.scale} is above {limit}%."
        )

    def questions(self) -> Iterator[Question]:
        for combination in range(1, self.grid.size + 1):
            yield Question(combination, self.settings.limit, self.settings.probability)

    def closes(self, cases: States, likely: Flags) -> Flags:
        return np.pad(likely, ((0, 0), (1, 0))) if self.setup.first else likely

    def reason(self, evidence: Evidence, combination: int) -> str:
        figures = against(evidence.tails[self.key][combination], self.settings.probability)
        return f"The {risk(self.trial, self.settings.limit)}{evidence.basis} is {figures}."

    def close_calls(self, evidence: Evidence) -> Iterator[str]:
        chosen = evidence.combination
        for question in self.questions():
            arm = question.combination
            contends = chosen is None or evidence.distance(arm) <= evidence.distance(chosen)
            if contends and set(evidence.closed[arm]) <= {self.key}:
                yield from near_miss(
                    evidence.basis, self.setup, "overdose", question, evidence.tails[self.key][arm]
                )
