"""The rule `overdose`: escalation with overdose control (Babb, Rogatko and Zacks, 1998).

A rule *closes* an arm (a dose combination or the control) for one decision, and an arm that no rule
closes is *open*. A *case* is one trial's data (its *state*) under one ordering of the doses by
toxicity.

The methods override those of `Rule`, which says when each is called. Those from `clause` on only
put the rule into words.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from poblrm.arrays import Flags
from poblrm.rules.evidence import Evidence
from poblrm.rules.rule import Rule, TailQuestion
from poblrm.rules.thresholds import against, near_miss, risk, threshold_field, toxicity_word
from poblrm.trial import States, Trial
from poblrm.values import Clause, FormField, Probability, Value, number

_USUAL_MARGIN = 0.1
"""The default limit is this far above the target, or halfway to 1 if that is nearer."""


class Overdose(Value):
    """The settings of `OverdoseControl`."""

    limit: Probability
    """Toxicity above this is an overdose. It is on the target's scale."""
    probability: Probability
    """A combination is closed if its chance of being an overdose is strictly above this."""


class OverdoseControl(Rule[Overdose]):
    """Closes a combination while the model gives P(toxicity > limit) above the probability."""

    title = "Overdose control"
    tip = "Exclude a combination while the model finds it too likely to be above a limit."
    label = "Overdose"
    severity = 6
    for_toxicity = True

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """Return the defaults, which close a combination that is probably an overdose."""
        halfway_to_one = (1 + trial.target) / 2
        limit = round(min(trial.target + _USUAL_MARGIN, halfway_to_one), 12)
        return {"limit": limit, "probability": 0.5}

    def fields(self) -> Iterable[FormField]:
        name = "Excess limit" if self.trial.excess else "Toxicity limit"
        tip = "Toxicity above this is an overdose. It is on the same scale as the target."
        return FormField(("limit",), name, tip), threshold_field("Exclude", "limit")

    def rescaled(self) -> tuple[Overdose, str]:
        """Keep the settings when the target's scale changes, with a note to check the limit."""
        scale = "an excess over the control" if self.trial.excess else "an absolute toxicity"
        return self.settings, f'The overdose limit of "{{}}" is now {scale}: check it.'

    def questions(self) -> Iterator[TailQuestion]:
        """Ask of each combination whether P(toxicity > limit) is above the probability."""
        for combination in range(1, self.grid.size + 1):
            yield TailQuestion(combination, self.settings.limit, self.settings.probability)

    def closes(self, cases: States, answers: Flags) -> Flags:
        """Return, by case and arm, the combinations whose question the model answered with yes.

        The caller still sends the first cohort to the start, and stops a trial with nothing open.
        """
        if self.trial.control:
            # No question was asked about the control, which stays open.
            return np.pad(answers, ((0, 0), (1, 0)))
        return answers

    def clause(self) -> Clause:
        return Clause(
            "A combination is excluded while the posterior probability that its "
            f"{toxicity_word(self.trial)} exceeds {number(self.settings.limit)} is "
            f"above {number(self.settings.probability)}. This does not apply to the first cohort.",
            "Overdose control.",
        )

    def promise(self) -> str:
        limit = number(100 * self.settings.limit)
        probability = number(100 * self.settings.probability)
        return (
            f"After the first cohort, give any but the lowest doses where the chance is over "
            f"{probability}% that the {self.trial.scale} is above {limit}%."
        )

    def reason(self, evidence: Evidence, combination: int) -> str:
        figures = against(evidence.tails[self.key][combination], self.settings.probability)
        return f"The {risk(self.trial, self.settings.limit)}{evidence.basis} is {figures}."

    def close_calls(self, evidence: Evidence) -> Iterator[str]:
        """Name the near misses among the arms that would be chosen if this rule let them."""
        chosen = evidence.combination
        for question in self.questions():
            arm = question.combination
            contends = chosen is None or evidence.distance(arm) <= evidence.distance(chosen)
            no_other_rule = set(evidence.closed[arm]) <= {self.key}
            if contends and no_other_rule:
                tail = evidence.tails[self.key][arm]
                yield from near_miss(evidence.basis, self.setup, "overdose", question, tail)
