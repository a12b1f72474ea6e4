"""The figures that one decision was made from, by combination."""

import numpy as np

from poblrm.conduct.replay import Choice
from poblrm.decision.kernels.states import States
from poblrm.decision.policy import Policy
from poblrm.decision.settings import beta_exceedance
from poblrm.methods.model import Fit


class Grounds:
    """Under the selected ordering, and on the target's scale."""

    def __init__(self, policy: Policy, state: States, fit: Fit, choice: Choice) -> None:
        self.project, self.rules = policy.project, policy.design.rules
        self.state, self.choice = state, choice
        self.ordered = policy.model.positions is not None
        trial, grid, arms = self.project.trial, self.project.grid, self.project.arms
        case = np.array([0]), np.array([choice.ordering])
        flags = policy.verdicts(state, fit, *case, fine=True).exclusions[0]
        self.flags: dict[int, int] = dict(zip(arms, flags.tolist(), strict=True))
        estimates = fit.estimates(*case, fine=True)[0]
        self.flat = len(arms) > 1 and not np.ptp(estimates)
        on_scale = estimates - estimates[0] * trial.excess
        self.estimates: dict[int, float] = dict(zip(arms, on_scale.tolist(), strict=True))
        self.scale = "excess over control" if trial.excess else "toxicity"
        tails = fit.exceedance(*case, policy.tails, fine=True)[0] if len(policy.tails.arms) else ()
        split = grid.size if self.rules.overdose else 0
        self.overdose: dict[int, float] = dict(enumerate(tails[:split], start=1))
        self.lowest: dict[int, float] = dict(zip(grid.lowest, tails[split:], strict=False))

    def distance(self, combination: int) -> float:
        return abs(self.estimates[combination] - self.project.trial.target)

    def own_evidence(self, state: States, combination: int) -> tuple[int, int, float]:
        """Patients, DLTs, and the P(toxicity > target) that the elimination rule takes of them."""
        arm = self.project.arms.index(combination)
        n, y = int(state.patients[0, arm]), int(state.dlts[0, arm])
        return n, y, float(beta_exceedance(n, y, self.project.trial.target))
