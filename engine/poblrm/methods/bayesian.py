"""The base class of the designs that choose by a model's posterior, in one of three ways.

It takes the estimate closest to the target, the greatest probability of the target *band* (a range
round the target), or the highest dose. Its *chooser* does that among the combinations that the
rules leave open.
"""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator

from poblrm.errors import Problem
from poblrm.methods.choosers import Band, Closest, Highest, LikeliestInBand, PosteriorChooser
from poblrm.methods.design import Design
from poblrm.trial import Setup, Trial
from poblrm.values import FormField, FormGroup, Probability

OptionalBand = Annotated[
    tuple[Probability, Probability] | None, BeforeValidator(lambda given: given or None)
]
"""A target band in the project file. A blank field gives an empty list, which means None."""

_CHOOSE = FormField(
    ("choose",),
    "Among the open combinations, choose",
    "The estimate that is closest to the target; the greatest probability of lying in the target "
    "band; or the highest dose of the first factor, and then of the next. The last needs overdose "
    "control to hold it back.",
    "choice",
    [
        ("closest", "Closest to the target"),
        ("band", "Likeliest in the band"),
        ("highest", "Highest dose"),
    ],
)


def band_problems(band: Band | None) -> Iterator[Problem]:
    """Yield a problem if a design's band has its limits the wrong way round."""
    if band:
        lower, upper = band
        if lower >= upper:
            yield Problem(("band",), f"must rise, but {upper:g} follows {lower:g}")


class BayesianDesign(Design):
    """A design whose user says how it chooses, and may give it a target band of its own."""

    choose: Literal["closest", "band", "highest"] = "closest"
    band: OptionalBand = None
    """The design's own target band. None means the default one round the target."""

    def problems(self) -> Iterator[Problem]:
        return band_problems(self.band)

    @property
    def has_own_band(self) -> bool:
        """Whether the band decides or was set by the user, so that simulation also scores by it."""
        return self.choose == "band" or self.band is not None

    def target_band(self, trial: Trial) -> Band:
        """Return the user's band as (lower, upper), or else the method's default for the trial."""
        return self.band or self.default_band(trial)

    def chooser(self, setup: Setup) -> PosteriorChooser:
        """Return the chooser that `choose` names."""
        if self.choose == "band":
            return LikeliestInBand(setup, self.target_band(setup.trial))
        return Highest(setup) if self.choose == "highest" else Closest(setup)

    def choice_group(self, setup: Setup) -> FormGroup:
        """Return the form's fields for the way of choosing and the band."""
        lower, upper = self.default_band(setup.trial)
        tip = f"Its lower and upper limit. Left blank, it is {lower:g} to {upper:g}."
        band = FormField(("band",), "Target band", tip, "numbers")
        return FormGroup("Choice", [[_CHOOSE], [band]], detail=True)

    def plain_text(self, setup: Setup) -> str:
        """Return how it chooses, for a reader who is not a statistician."""
        which = self.chooser(setup).plain_words
        return (
            f"After each cohort, a statistical model (the {self.short_name}) uses the results of "
            "all patients so far to estimate the risk of a DLT at every combination. Of those that "
            f"the safety rules allow, the next cohort is given the one {which}."
        )

    def step_texts(self, setup: Setup) -> tuple[str, str]:
        """Return a protocol's words for the two steps after a cohort: estimating, and choosing."""
        chooser = self.chooser(setup)
        arm = "arm" if setup.trial.control else "combination"
        choice = [f"The admissible {arm} {chooser.protocol_words()} is chosen for the next cohort."]
        if chooser.protocol_note():
            choice.append(chooser.protocol_note())
        if setup.trial.excess:
            choice.append("The control’s excess toxicity is zero.")
        return "The model is fitted to all evaluable patients so far.", " ".join(choice)

    def inheriting(self, old: Design) -> Self:
        """Return this design with the way of choosing and the band of `old`, if that has them.

        `old` is the design of another method that this one replaces.
        """
        if not isinstance(old, BayesianDesign):
            return self
        return self.edit(choose=old.choose, band=old.band)
