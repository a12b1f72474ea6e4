"""A design that chooses by a model's posterior."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator

from poblrm.errors import Problem
from poblrm.methods.design import Aim, Band, Design
from poblrm.trial import Setup, Trial
from poblrm.values import FormField, FormGroup, Probability, number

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


class BayesianDesign(Design):
    choose: Literal["closest", "band", "highest"] = "closest"
    band: Annotated[
        tuple[Probability, Probability] | None, BeforeValidator(lambda given: given or None)
    ] = None
    """None means the usual one, round the target."""

    def problems(self) -> Iterator[Problem]:
        if self.band and self.band[0] >= self.band[1]:
            yield Problem(("band",), "must rise, but {1:g} follows {0:g}".format(*self.band))

    def aim(self, trial: Trial) -> Aim:
        return Aim(self.choose, self.target_band(trial))

    @property
    def has_own_band(self) -> bool:
        return self.choose == "band" or self.band is not None

    def target_band(self, trial: Trial) -> Band:
        return self.band or self.default_band(trial)

    def choice_group(self, setup: Setup) -> FormGroup:
        tip = "Its lower and upper limit. Left blank, it is {:g} to {:g}.".format(
            *self.edit(band=None).aim(setup.trial).band
        )
        band = FormField(("band",), "Target band", tip, "numbers")
        return FormGroup("Choice", [[_CHOOSE], [band]], detail=True)

    def plain_text(self, setup: Setup) -> str:
        which = {
            "closest": "whose estimate is closest to the target",
            "band": "that is most likely to be near the target",
            "highest": "with the highest doses",
        }
        return (
            f"After each cohort, a statistical model (the {self.short_name}) uses the results of "
            "all patients so far to estimate the risk of a DLT at every combination. Of those that "
            f"the safety rules allow, the next cohort is given the one {which[self.choose]}."
        )

    def step_texts(self, setup: Setup) -> tuple[str, str]:
        trial, (lower, upper) = setup.trial, map(number, self.aim(setup.trial).band)
        scale, names = f"{'excess ' * trial.excess}toxicity", [f.name for f in setup.grid.factors]
        which = {
            "closest": f"whose estimated {scale} is closest to {number(trial.target)}",
            "band": f"whose {scale} is most likely to lie between {lower} and {upper}",
            "highest": f"with the highest level of {', and then of '.join(names)}",
        }
        return (
            "The model is fitted to all evaluable patients so far.",
            f"The admissible {'arm' if trial.control else 'combination'} {which[self.choose]} is "
            "chosen for the next cohort."
            + " Where those probabilities all but tie, the estimate nearer the target decides."
            * (self.choose == "band")
            + " The control’s excess toxicity is zero." * trial.excess,
        )

    def inheriting(self, old: Design) -> Self:
        if not isinstance(old, BayesianDesign):
            return self
        return self.edit(choose=old.choose, band=old.band)
