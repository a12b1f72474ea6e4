"""Finding the scenarios in which one design selects correctly less often than another.

A mean over scenarios can rise while one scenario pays for the rest. A loss is *large* if it is more
than ten points of the other design's probability of correct selection (PCS), or half of it.
"""

from typing import NamedTuple

from poblrm.project import Results

_LARGE_LOSS = 0.1
"""Ten percentage points of PCS. The threshold is this program's own choice."""
_STANDARD_ERRORS = 3
"""How far beyond chance one scenario's loss must be. It is strict, as many scenarios are tested."""


class ScenarioLoss(NamedTuple):
    """A scenario in which a design has a lower PCS than its rival."""

    scenario: str
    pcs: float
    rival_pcs: float

    @property
    def size(self) -> float:
        return self.rival_pcs - self.pcs

    @property
    def is_large(self) -> bool:
        return self.size > large_loss_from(self.rival_pcs)


def large_loss_from(pcs: float) -> float:
    """Return the size beyond which a loss from this PCS is large."""
    return min(_LARGE_LOSS, pcs / 2)


def scenario_losses(results: Results, design: int, rival: int) -> list[ScenarioLoss]:
    """Return where a design is behind a rival by over three paired standard errors, worst first.

    Both are given by their places among the designs of the results.
    """
    rows = zip(
        results.designs[design].scenarios,
        results.designs[rival].scenarios,
        results.differences(rival, design),
        strict=True,
    )
    losses = [
        ScenarioLoss(ours.name, ours.pcs, theirs.pcs)
        for ours, theirs, gap in rows
        if gap.value > _STANDARD_ERRORS * gap.se
    ]
    return sorted(losses, key=lambda loss: -loss.size)
