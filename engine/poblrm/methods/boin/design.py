"""BOIN's values, its rules, its fields and its protocol text."""

from collections.abc import Iterator
from typing import Any, Literal, Self

from poblrm.errors import Problem
from poblrm.grid import Grid
from poblrm.methods.boin.boundaries import Boundaries
from poblrm.methods.design import Design
from poblrm.methods.model import Model
from poblrm.rules import Rule, Rules
from poblrm.trial import Setup, Trial
from poblrm.values import Probability


class BoinRules(Rules):
    def in_force(self, setup: Setup) -> list[Rule[Any]]:
        return Rules.in_force(self.model_copy(update={"select_tried_only": True}), setup)


class BoinDesign(Design):
    model: Literal["boin"] = "boin"
    safe: Probability | None = None
    """A toxicity low enough to escalate from. Without one, 0.6 of the target."""
    toxic: Probability | None = None
    """A toxicity high enough to de-escalate from. Without one, 1.4 times the target."""
    rules: BoinRules = BoinRules()

    short_name = "BOIN"
    long_name = "Bayesian optimal interval design (BOIN) for combinations"
    summary = "steps up or down by the current combination's own rate of DLTs"

    @classmethod
    def refusal(cls, grid: Grid, trial: Trial) -> str | None:
        return "BOIN has no control arm" if trial.control else None

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        safe, toxic = _usual(trial.target)
        rules = {"eliminate": {"probability": 0.95}}
        return cls.parse({"name": cls.short_name, "safe": safe, "toxic": toxic, "rules": rules})

    def toxicities(self, trial: Trial) -> tuple[float, float, float]:
        """The safe one, the target and the toxic one."""
        safe, toxic = _usual(trial.target)
        return self.safe or safe, trial.target, self.toxic or toxic

    def boundaries(self, trial: Trial) -> Boundaries:
        return Boundaries.of(*self.toxicities(trial))

    def misfits(self, grid: Grid, trial: Trial) -> Iterator[Problem]:
        safe, target, toxic = self.toxicities(trial)
        if safe >= target:
            yield Problem(("safe",), f"must be below the target of {target:g}")
        if toxic <= target:
            yield Problem(("toxic",), f"must be above the target of {target:g}")

    def build(self, setup: Setup) -> Model:
        from poblrm.methods.boin.model import Boin

        return Boin(setup, self.boundaries(setup.trial))

    def prior_view(self, setup: Setup) -> None:
        return None


def _usual(target: float) -> tuple[float, float]:
    toxic = 1.4 * target if target < 0.7 else (1 + target) / 2
    return float(f"{0.6 * target:.12g}"), float(f"{toxic:.12g}")
