"""BOIN's named sets of rules, and its own form of overdose control.

A rule *closes* a combination to bar it from one decision. *Overdose control* closes any whose
toxicity is too likely to exceed a limit. *Elimination* closes one for good, on its own patients'
outcomes.
"""

from typing import Annotated, Any, Self

from poblrm.arrays import Flags
from poblrm.rules import Evidence, Overdose, OverdoseControl, Rule, Rules
from poblrm.trial import Setup, States, Trial
from poblrm.values import Clause


class OverdoseAndAbove(OverdoseControl):
    """Overdose control that also closes everything above a combination that is too risky.

    BOIN has no model to carry one combination's risk to those above it, so the rule does that.
    """

    def clause(self) -> Clause:
        """Return the rule as a protocol states it."""
        clause = super().clause()
        return clause._replace(text=f"{clause.text} Every combination above it is excluded too.")

    def closes(self, cases: States, answers: Flags) -> Flags:
        """Return, by trial and combination, whether it is at or above one that is too risky.

        `answers` has the same shape, and marks those that are too risky on their own patients.
        """
        return answers @ self.at_or_below.T

    def reason(self, evidence: Evidence, combination: int) -> str:
        """Return why a combination is closed: for its own risk, or for the riskiest below it."""
        tails = evidence.tails[self.key]
        if tails[combination] > self.settings.probability:
            return super().reason(evidence, combination)
        lower = (other for other in tails if self.at_or_below[combination - 1, other - 1])
        source = max(lower, key=lambda other: tails[other])
        return f"It is above {self.grid.label(source)}, which has too high a risk of an overdose."


class BoinRules(Rules):
    """The common rules. By itself, BOIN moves one step at a time and selects what was tried."""

    overdose: Annotated[Overdose | None, OverdoseAndAbove] = None

    implied = ("one_step", "select_tried_only")
    sets_tip = (
        "Standard: elimination alone, as BOIN is published.\n"
        "Extra safe: it also stops sooner when the lowest combination is too toxic.\n"
        "Standard, stopping early: it also ends once it has settled at one combination.\n"
        "Safe: with the rules that a safety committee expects of any design."
    )

    def in_force(self, setup: Setup) -> list[Rule[Any]]:
        """Return the rules that are on, always with the one against selecting an untried dose."""
        # BOIN's ranking can put an untried combination last, but only a rule can refuse one.
        return Rules.in_force(self.model_copy(update={"select_tried_only": True}), setup)

    def named_sets(self, trial: Trial) -> dict[str, Self]:
        """Return the ready-made sets of rules, by name. The first is that of a new design."""
        standard = type(self)().switched_on(["eliminate"], trial)
        return {
            "Standard": standard,
            "Standard, extra safe": standard.switched_on(["stop_lowest"], trial),
            "Standard, stopping early": standard.switched_on(["stop_when_settled"], trial),
            "Safe": standard.made_safe(trial),
        }
