"""The BLRM's rule on how far a dose may rise from one cohort to the next.

The BLRM is the Bayesian logistic regression model on real doses. It has no control, so arm i is
combination i + 1. The *current* combination is the last cohort's. Before there is one it is
`NOBODY` (-1), which as an index picks a table's last row. A *case* is one trial's data. The rule's
`settings` is one number: the largest multiple that is allowed.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from poblrm.arrays import Flags, Floats
from poblrm.methods.blrm.doses import regimens_of
from poblrm.rules import Evidence, Rule
from poblrm.trial import NOBODY, Memory, States, Trial
from poblrm.values import Clause, FormField, number

_ROUNDING = 1 + 1e-9
"""A factor that keeps floating-point error from closing a dose that is exactly at the limit."""


class MaxFactor(Rule[float]):
    """Closes a combination if any dose is more than a set multiple of the current one."""

    title = "Largest increment"
    tip = (
        "No drug’s dose is more than a set multiple of the last cohort’s. Drugs may rise together."
    )
    label = "Too far"
    severity = 2

    @classmethod
    def usual(cls, trial: Trial) -> object:
        """Return the setting that the rule starts with, which lets a dose double."""
        return 2

    def fields(self) -> Iterable[FormField]:
        return [FormField((), "Times the last dose", "2 allows a rise of 100%, and 1.5 of 50%.")]

    def clause(self) -> Clause:
        text = (
            f"A combination is excluded if any drug’s dose is more than {number(self.settings)} "
            "times the last cohort’s."
        )
        if not self._doses.all():
            text += " A drug that the last cohort did not have may be added at its lowest dose."
        return Clause(text, "Largest increment.")

    def promise(self) -> str:
        """Return the rule in plain words, as something that the design will not do."""
        return f"Raise a drug to more than {number(self.settings)} times the last cohort’s dose."

    def remembers(self, memory: Memory) -> Memory:
        """Make each trial's state keep its current combination."""
        return memory._replace(keeps_current=True)

    @cached_property
    def _doses(self) -> Floats:
        """The doses, as an (arms, drugs) array."""
        return np.array(regimens_of(self.grid))

    @cached_property
    def _highest_allowed(self) -> Floats:
        """The highest dose allowed, by current arm and drug.

        The last row is for `NOBODY`, and allows the start.
        """
        doses = self._doses
        # No multiple of 0 is a dose, so a drug that is not being given may start at its lowest.
        lowest = np.where(doses > 0, doses, np.inf).min(axis=0)
        most = np.where(doses > 0, self.settings * doses, lowest)
        return np.vstack((most, doses[self.trial.start - 1]))

    def closes(self, cases: States, answers: Flags) -> Flags:
        """Return, by case and arm, whether any dose is too high. `answers` is not used."""
        too_high = self._doses > _ROUNDING * self._highest_allowed[cases.current, None]
        return np.asarray(too_high.any(axis=2))

    def reason(self, evidence: Evidence, combination: int) -> str:
        """Return why a combination is closed, naming the first drug whose dose is too high."""
        current = evidence.state.current[0]
        if current == NOBODY:
            return "No cohort has been evaluated, so the trial goes no higher than its start."
        too_high = self._doses[combination - 1] > _ROUNDING * self._highest_allowed[current]
        drug = int(too_high.argmax())
        factor = self.grid.factors[drug]
        if not self._doses[current, drug]:
            return f"The last cohort had no {factor.name}, so it can be added only at its lowest."
        return (
            f"It has more than {self.settings:g} times the last cohort’s dose of {factor.name}, "
            f"{factor.label(self.grid.cells[current][drug])}."
        )
