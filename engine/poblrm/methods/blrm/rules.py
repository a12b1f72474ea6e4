"""The BLRM's list of rules, and its named sets of them.

The BLRM is the Bayesian logistic regression model on real doses. Each field below holds one rule's
settings, and is None or False while it is off. The class in its annotation applies the rule.

A *track* is the set of combinations that one decision chooses among. On a grid with a dose of zero,
a drug given alone and the drugs together can be separate tracks. The *last resorts* are the lowest
combinations at or below the start, which have no lower dose in their track to turn to.
"""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from poblrm.methods.blrm.declare import Declaration, Declare
from poblrm.methods.blrm.increments import MaxFactor
from poblrm.methods.blrm.overdose import Ewoc, OverdoseAtLowest
from poblrm.methods.blrm.tracks import DropAddedDrug, OwnTrack, PatientsInTrack, Tracks
from poblrm.rules import Overdose, Rule, Rules
from poblrm.trial import Setup, Size, Trial
from poblrm.values import Number, Probability, Switch


class BlrmRules(Rules):
    """The common rules, two of them in the BLRM's own form, and four more that it alone has."""

    overdose: Annotated[Overdose | None, Ewoc] = None
    patients_before_stop: Annotated[Size | None, PatientsInTrack] = None
    max_factor: Annotated[Annotated[Number, Field(gt=1, le=1_000)] | None, MaxFactor] = None
    declare: Annotated[Declare | None, Declaration] = None
    overdose_at_lowest: Annotated[Probability | None, OverdoseAtLowest] = None
    drop_added_drug: Annotated[Switch, DropAddedDrug] = False

    sets_tip = (
        "Safe: overdose control, and the rules that a safety committee expects.\n"
        "Declaring an MTD: the trial also ends early, once one combination has enough evidence.\n"
        "Customary: overdose control, doses that at most double, and that declaration alone."
    )

    def in_force(self, setup: Setup) -> list[Rule[Any]]:
        """Return the rules that act in this trial, each told what it needs of the others."""
        tracks = self._tracks(setup)
        rules = super().in_force(setup)
        # Leave out the rules with nothing to act on: no drug can be added to a start that has them
        # all, and there is no bound to loosen without overdose control.
        if tracks.starts_with_every_drug:
            rules = [rule for rule in rules if not isinstance(rule, DropAddedDrug)]
        if not self.overdose:
            rules = [rule for rule in rules if not isinstance(rule, OverdoseAtLowest)]
        # A grid with a dose of zero always needs a rule that keeps to the track. `DropAddedDrug` is
        # a kind of `OwnTrack`, so it serves if it is on.
        if tracks.has_zero and not any(isinstance(rule, OwnTrack) for rule in rules):
            rules.append(OwnTrack("own_arm", True, setup))

        for rule in rules:
            if isinstance(rule, OwnTrack | PatientsInTrack):
                rule.tracks = tracks
            elif isinstance(rule, Ewoc):
                rule.bounds = self.overdose_bounds(setup)
            elif isinstance(rule, OverdoseAtLowest):
                rule.combinations = (np.flatnonzero(tracks.last_resorts) + 1).tolist()
        return rules

    def overdose_bounds(self, setup: Setup) -> list[float]:
        """Return, by arm, the greatest P(toxicity > limit) that overdose control allows."""
        usual = self.overdose.probability if self.overdose else 1.0
        at_lowest = max(usual, self.overdose_at_lowest or usual)
        return [at_lowest if is_lowest else usual for is_lowest in self._tracks(setup).last_resorts]

    def _tracks(self, setup: Setup) -> Tracks:
        return Tracks(setup, may_drop=self.drop_added_drug)

    def named_sets(self, trial: Trial) -> dict[str, Self]:
        """Return the ready-made sets of rules, by name. The first is that of a new design."""
        none = type(self)()
        own = ["patients_before_stop", "overdose", "overdose_at_lowest", "drop_added_drug"]
        safe = none.made_safe(trial).switched_on(own, trial)
        return {
            "Safe, with overdose control": safe,
            "Safe, and declaring an MTD": safe.switched_on(["declare"], trial),
            "The customary BLRM only": none.switched_on(
                ["overdose", "max_factor", "declare"], trial
            ),
        }
