"""BOIN's named sets of rules, and its own form of overdose control."""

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
        clause = super().clause()
        return clause._replace(text=f"{clause.text} Every combination above it is excluded too.")

    def closes(self, cases: States, answers: Flags) -> Flags:
        return answers @ self.at_or_below.T

    def reason(self, evidence: Evidence, combination: int) -> str:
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
        # Its merits can put an untried combination last, but only a rule can refuse one.
        return Rules.in_force(self.model_copy(update={"select_tried_only": True}), setup)

    def named_sets(self, trial: Trial) -> dict[str, Self]:
        standard = type(self)().switched_on(["eliminate"], trial)
        return {
            "Standard": standard,
            "Standard, extra safe": standard.switched_on(["stop_lowest"], trial),
            "Standard, stopping early": standard.switched_on(["stop_when_settled"], trial),
            "Safe": standard.made_safe(trial),
        }
