"""BOIN as a design: its values in the project file, its form and its protocol text.

BOIN is the Bayesian optimal interval design, and a DLT is a dose-limiting toxicity. The moves
themselves are in `chooser.py`, and the estimates in `model.py`.
"""

from collections.abc import Iterable, Iterator
from typing import Literal, Self

from poblrm.errors import Problem
from poblrm.grid import Grid
from poblrm.methods.boin import clauses
from poblrm.methods.boin.rules import BoinRules
from poblrm.methods.choosers import Chooser
from poblrm.methods.count_table import table_of_counts
from poblrm.methods.design import Design
from poblrm.methods.model import Model
from poblrm.rules import Boundaries, usual_toxicities
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, ClauseTable, FormField, FormGroup, Probability

_SAFE = FormField(
    ("safe",),
    "Safe toxicity",
    "A toxicity that is clearly too low. It sets the lower boundary. The usual value is 0.6 times "
    "the target.",
    "optional number",
)
_TOXIC = FormField(
    ("toxic",),
    "Too high a toxicity",
    "A toxicity that is clearly too high. It sets the upper boundary. The usual value is 1.4 times "
    "the target.",
    "optional number",
)


class BoinDesign(Design):
    """The Bayesian optimal interval design for combinations (Lin and Yin, 2017).

    It goes up, stays or goes down by comparing the current combination's rate of DLTs with two
    boundaries. Those follow from the target and the two toxicities here.
    """

    model: Literal["boin"] = "boin"
    safe: Probability | None = None
    """A toxicity low enough to escalate from. Without one, 0.6 of the target."""
    toxic: Probability | None = None
    """A toxicity high enough to de-escalate from. Without one, 1.4 times the target."""
    rules: BoinRules = BoinRules()

    short_name = "BOIN"
    long_name = "Bayesian optimal interval design (BOIN) for combinations"
    summary = "steps up or down by the current combination's own rate of DLTs"
    title = "BOIN, the interval design"
    when_to_use = "For a trial that is run from a table of counts, with no model."
    settings_name = "boundaries"
    has_prior = False
    references = (
        "Lin R, Yin G. Bayesian optimal interval design for dose finding in drug-combination "
        "trials. Statistical Methods in Medical Research 2017; 26: 2155–2167.",
    )

    @classmethod
    def refusal(cls, grid: Grid, trial: Trial) -> str | None:
        """Refuse a trial with a control arm. Return None for any other."""
        return "BOIN has no control arm" if trial.control else None

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        """Return a design with the usual two toxicities for the trial's target."""
        safe, toxic = usual_toxicities(trial.target)
        return cls(name=cls.short_name, safe=safe, toxic=toxic)

    def toxicities(self, trial: Trial) -> tuple[float, float, float]:
        """Return the safe toxicity, the target and the too high toxicity."""
        safe, toxic = usual_toxicities(trial.target)
        return self.safe or safe, trial.target, self.toxic or toxic

    def boundaries(self, trial: Trial) -> Boundaries:
        """Return the rates of DLTs at which it steps up, and at which it steps down."""
        return Boundaries.of(*self.toxicities(trial))

    def own_problems(self, grid: Grid, trial: Trial) -> Iterator[Problem]:
        """Yield a problem for each of the two toxicities that is not on its side of the target."""
        safe, target, toxic = self.toxicities(trial)
        if safe >= target:
            yield Problem(("safe",), f"must be below the target of {target:g}")
        if toxic <= target:
            yield Problem(("toxic",), f"must be above the target of {target:g}")

    def build(self, setup: Setup) -> Model:
        """Return what computes the estimates. The late import keeps SciPy out of start-up."""
        from poblrm.methods.boin.model import Boin

        return Boin(setup)

    def chooser(self, setup: Setup) -> Chooser:
        """Return what picks the next combination, among those that the rules leave open."""
        from poblrm.methods.boin.chooser import BoinChooser

        return BoinChooser(setup, self.boundaries(setup.trial))

    def form(self, setup: Setup) -> Iterable[FormGroup]:
        """Return the fields for the two toxicities, with a note of the boundaries they give."""
        low, high = self.boundaries(setup.trial)
        note = f"It steps up at a rate of DLTs of at most {low:.3f}, and down above {high:.3f}."
        rows = [[_SAFE, _TOXIC], [FormField(("safe",), note, kind="note")]]
        return [FormGroup("Boundaries", rows)]

    def plain_text(self, setup: Setup) -> str:
        low, high = self.boundaries(setup.trial)
        return (
            "After each cohort, the design counts all the patients so far at the current "
            f"combination. If at most {low:.1%} of them had a DLT it goes a step up, if more than "
            f"{high:.1%} did it goes a step down, and otherwise it stays."
        )

    def decision_table(self, setup: Setup, every: int = 1) -> ClauseTable:
        """Return the DLTs that call for each move, with a row for `every` so many patients."""
        boundaries = self.boundaries(setup.trial)
        return table_of_counts(setup, boundaries, self.rules, every, stops_on_counts=True)

    def model_clauses(self, setup: Setup) -> Iterator[Clause]:
        return clauses.boundary_clauses(self.long_name, self.toxicities(setup.trial))

    def estimation_clauses(self, setup: Setup) -> Iterable[Clause]:
        return clauses.ESTIMATION

    def step_texts(self, setup: Setup) -> tuple[str, str]:
        return clauses.step_texts(self.boundaries(setup.trial))

    def stop_advice(self, trial: Trial) -> str:
        """Return what to change if the design does not stop even when every patient has a DLT."""
        return "Turn on elimination, or make it stricter."
