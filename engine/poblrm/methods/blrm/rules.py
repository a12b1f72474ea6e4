"""The BLRM's list of rules, and its customary overdose control."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field

from poblrm.methods.blrm.declare import Declaration, Declare
from poblrm.methods.blrm.doses import levels_of
from poblrm.methods.blrm.increments import MaxFactor, OwnTrack, PatientsInTrack
from poblrm.methods.blrm.starter import OVERDOSE_PROBABILITY, usual_band
from poblrm.rules import Evidence, Overdose, OverdoseControl, Rule, Rules
from poblrm.trial import Setup, Size, Trial
from poblrm.values import Number

NUMERICAL_ERROR = 0.004
"""The most that a meeting's probabilities may be out by."""

_NEAR_MISS = 0.02


class Ewoc(OverdoseControl):
    """Escalation with overdose control (EWOC), with the settings customary for the BLRM."""

    @classmethod
    def usual(cls, trial: Trial) -> object:
        return {"limit": usual_band(trial.target)[1], "probability": OVERDOSE_PROBABILITY}

    def close_calls(self, evidence: Evidence) -> Iterator[str]:
        """Name each risk that is near the bound, or that the sampling error could tip over it."""
        bound = self.settings.probability
        for combination, risk in evidence.tails[self.key].items():
            gap = abs(risk - bound)
            no_other_rule = set(evidence.closed[combination]) <= {self.key}
            if gap < (_NEAR_MISS if no_other_rule else NUMERICAL_ERROR):
                near = "within numerical error of" if gap < NUMERICAL_ERROR else "next to"
                yield (
                    f"At {self.grid.label(combination)}, the probability of a DLT rate above "
                    f"{self.settings.limit:g} is {risk:.3f}, {near} the limit of {bound:g}."
                )


class BlrmRules(Rules):
    """The common rules, two of them in the BLRM's own form, and two more that it alone has."""

    overdose: Annotated[Overdose | None, Ewoc] = None
    patients_before_stop: Annotated[Size | None, PatientsInTrack] = None
    max_factor: Annotated[Annotated[Number, Field(gt=1, le=1_000)] | None, MaxFactor] = None
    declare: Annotated[Declare | None, Declaration] = None

    sets_tip = (
        "Safe: overdose control, and the rules that a safety committee expects.\n"
        "Declaring an MTD: the trial also ends early, once one combination has enough evidence.\n"
        "Customary: overdose control, doses that at most double, and that declaration alone."
    )

    def in_force(self, setup: Setup) -> list[Rule[Any]]:
        rules = super().in_force(setup)
        if any(0 in doses for doses in levels_of(setup.grid)):
            rules.append(OwnTrack("own_arm", True, setup))
        return rules

    def named_sets(self, trial: Trial) -> dict[str, Self]:
        none = type(self)()
        safe = none.made_safe(trial).switched_on(["patients_before_stop", "overdose"], trial)
        return {
            "Safe, with overdose control": safe,
            "Safe, and declaring an MTD": safe.switched_on(["declare"], trial),
            "The customary BLRM only": none.switched_on(
                ["overdose", "max_factor", "declare"], trial
            ),
        }
