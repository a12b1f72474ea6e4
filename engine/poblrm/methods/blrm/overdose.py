"""The BLRM's escalation with overdose control (EWOC), and its looser bound at the lowest doses.

The customary bound of 0.25 suits a decision to escalate. At the lowest combination it is a decision
to end the trial, and there it ends most trials whose lowest doses are exactly on target. So that
combination may have a bound of its own.

The BLRM is the Bayesian logistic regression model on real doses. Overdose control *closes* a
combination, which bars it from one decision, if its *tail* P(toxicity > `settings.limit`) is above
its *bound*. The usual bound is `settings.probability`. In `Evidence`, which is one decision of a
real trial, `tails` is by rule and combination, and `closed` lists the rules that close each
combination.
"""

from collections.abc import Iterable, Iterator

from poblrm.methods.blrm.starter import OVERDOSE_PROBABILITY, usual_band
from poblrm.rules import STOPPING, Evidence, OverdoseControl, Rule, TailQuestion, against, risk
from poblrm.trial import Trial
from poblrm.values import Clause, FormField, listed, number

NUMERICAL_ERROR = 0.004
"""The most that a meeting's probabilities may be out by."""

_NEAR_MISS = 0.02
"""A tail this near its bound is pointed out, if no other rule closes the combination anyway."""


class Ewoc(OverdoseControl):
    """Overdose control, with the settings customary for the BLRM."""

    bounds: list[float]
    """By arm: the greatest P(toxicity > limit) that is allowed. Given by `BlrmRules.in_force`."""

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """Return the rule's starting settings. The limit is the top of the usual target band."""
        return {"limit": usual_band(trial.target)[1], "probability": OVERDOSE_PROBABILITY}

    def questions(self) -> Iterator[TailQuestion]:
        """Yield, for each combination, the tail that the model must compute and its bound."""
        for combination, bound in enumerate(self.bounds, 1):
            yield TailQuestion(combination, self.settings.limit, bound)

    def clause(self) -> Clause:
        clause = super().clause()
        if max(self.bounds) == self.settings.probability:
            return clause
        return clause._replace(text=f"{clause.text} The lowest doses have a bound of their own.")

    def reason(self, evidence: Evidence, combination: int) -> str:
        figures = against(evidence.tails[self.key][combination], self.bounds[combination - 1])
        return f"The {risk(self.trial, self.settings.limit)} is {figures}."

    def move_reasons(self, evidence: Evidence) -> Iterator[str]:
        """Say so if the chosen combination is open only by its looser bound."""
        assert evidence.combination is not None
        tail = evidence.tails[self.key][evidence.combination]
        bound = self.bounds[evidence.combination - 1]
        if self.settings.probability < tail <= bound:
            patients, dlts = evidence.counts(evidence.combination)
            yield (
                f"With {dlts}/{patients} DLTs at {self.grid.label(evidence.combination)}, the "
                f"{risk(self.trial, self.settings.limit)} there is {tail:.3f}. That would close a "
                f"higher combination, but the lowest stays open up to {bound:g}."
            )

    def close_calls(self, evidence: Evidence) -> Iterator[str]:
        """Name each risk that is near its bound, or that the sampling error could tip over it."""
        for combination, tail in evidence.tails[self.key].items():
            bound = self.bounds[combination - 1]
            gap = abs(tail - bound)
            no_other_rule = set(evidence.closed[combination]) <= {self.key}
            if gap < (_NEAR_MISS if no_other_rule else NUMERICAL_ERROR):
                near = "within numerical error of" if gap < NUMERICAL_ERROR else "next to"
                yield (
                    f"At {self.grid.label(combination)}, the probability of a DLT rate above "
                    f"{self.settings.limit:g} is {tail:.3f}, {near} the limit of {bound:g}."
                )


class OverdoseAtLowest(Rule[float]):
    """States the looser bound at the lowest combinations. `Ewoc` applies it."""

    title = "Looser bound at the lowest"
    tip = (
        "Closing the lowest combination ends the trial, so overdose control allows it a higher "
        "probability than the others."
    )
    group = STOPPING

    combinations: list[int]
    """Those that have the looser bound. Given by `BlrmRules.in_force`."""

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """Return the bound that the rule starts with, which is this program's default."""
        return 0.6

    def fields(self) -> Iterable[FormField]:
        tip = "The limit is that of overdose control. A lower value stops more trials."
        return [FormField((), "When P(toxicity > limit) exceeds", tip)]

    def clause(self) -> Clause:
        lowest = listed(map(self.grid.mention, self.combinations), len(self.combinations))
        return Clause(
            f"There is no lower dose to turn to from {lowest}. So overdose control makes an "
            f"exception there, and excludes only at a probability above {number(self.settings)}.",
            "Overdose control at the lowest doses.",
        )
