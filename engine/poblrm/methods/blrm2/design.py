"""The 2BLRM as a design: its values in a project file, and what it offers the program.

The model gives each of two agents, A and B, a logistic curve on its own *skeleton* (a prior
toxicity for each of its dose levels), and has one parameter, zeta, for their interaction.
`model_clauses` states it in full. This module has the prior that a new design starts with, the
values that calibration may vary, the form and the protocol text.
"""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from poblrm.errors import Problem
from poblrm.grid import Grid
from poblrm.methods import priors
from poblrm.methods.bayesian import BayesianDesign
from poblrm.methods.blrm2.values import Agent, InteractionPrior
from poblrm.methods.design import Parameter, Relevel
from poblrm.methods.model import Model
from poblrm.methods.priors import INDUSTRY_APPROACH
from poblrm.methods.skeleton import (
    skeleton_fault,
    skeleton_parameters,
    skeleton_rows,
    skeleton_values,
    spaced,
)
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, ClauseTable, FormField, FormGroup, number

_MEAN_TIP = "The prior mean of the interaction. At zero the agents act independently."
_SD_TIP = "How far the agents together may be from acting independently."


def _tunable_parameters() -> dict[str, Parameter]:
    """Return what calibration may vary, with the values to try, by keys such as "a_mu1"."""
    first_values = (0.05, 0.1, 0.15, 0.2)
    spacings = (0.025, 0.05, 0.1, 0.15)
    intercepts = (-3.0, -2.0, -1.0, 0.0)
    means = (-1.0, 0.0, 1.0)
    sds = priors.SIGMAS[:3]

    parameters = {}
    for index, letter in enumerate("AB"):
        place = ("agents", index)
        of_agent = skeleton_parameters((*place, "skeleton"), first_values, spacings, factor=index)
        of_agent |= priors.normal_parameters((*place, "prior"), intercepts, means, sds, sds)
        for key, parameter in of_agent.items():
            parameters[f"{letter.lower()}_{key}"] = parameter._replace(label=f"{letter} {key}")
    parameters["interaction_mu"] = Parameter(
        ("interaction", "mu"), "zeta mu", _MEAN_TIP, means, sets_toxicities=True
    )
    parameters["interaction_sigma"] = Parameter(
        ("interaction", "sigma"), "zeta sigma", _SD_TIP, (0.25, *sds)
    )
    return parameters


class Blrm2Design(BayesianDesign):
    """A design that uses the two-dimensional Bayesian logistic regression model.

    Attributes
    ----------
    agents : tuple of Agent
        The skeleton and the prior of each of the grid's two factors.
    interaction : InteractionPrior
        The normal prior of zeta.
    """

    model: Literal["blrm2"] = "blrm2"
    agents: Annotated[tuple[Agent, ...], Field(min_length=2, max_length=2)]
    interaction: InteractionPrior

    short_name = "2BLRM"
    long_name = "two-dimensional Bayesian logistic regression model (2BLRM)"
    summary = "a logistic curve for each of two agents, with an interaction"
    title = "2BLRM, a curve on the levels of each of two drugs"
    when_to_use = "For repeating the POBLRM paper’s comparison. It ignores the real doses."
    references = (INDUSTRY_APPROACH,)
    tunable: ClassVar = _tunable_parameters()

    @classmethod
    def refusal(cls, grid: Grid, trial: Trial) -> str | None:
        """Return why no 2BLRM can run this trial, or None if one can."""
        if len(grid.factors) != 2:
            return f"the 2BLRM needs two factors, not {len(grid.factors)}"
        return "the 2BLRM has no control arm" if trial.control else None

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        """Return a new design, in which each skeleton rises from a quarter of the target to it.

        These values are this program's defaults. Calibration can improve on them.
        """
        aim = priors.central_toxicity(trial)
        prior = priors.NormalPrior(mu1=round(priors.logit(aim / 4), 1), mu2=0, sigma1=1, sigma2=0.5)
        agents = (Agent(skeleton=spaced(aim / 4, aim, size), prior=prior) for size in grid.shape)
        # Any wider, and the highest combination can look safer than its neighbours, and never be
        # reached in a trial without DLTs.
        interaction = InteractionPrior(mu=0, sigma=0.1)
        return cls(name=cls.short_name, agents=tuple(agents), interaction=interaction)

    def build(self, setup: Setup) -> Model:
        """Return the design's model. It is imported here, to keep Numba out of start-up."""
        from poblrm.methods.blrm2.model import Blrm2

        return Blrm2(setup, self.agents, self.interaction)

    def own_problems(self, grid: Grid, trial: Trial) -> Iterator[Problem]:
        """Yield a problem for each skeleton that does not suit its factor's levels."""
        for index, (agent, levels) in enumerate(zip(self.agents, grid.shape, strict=True)):
            fault = skeleton_fault(agent.skeleton, levels)
            if fault:
                yield Problem(("agents", index, "skeleton"), fault)

    def form(self, setup: Setup) -> Iterator[FormGroup]:
        """Yield the groups of fields in which the user edits the design."""
        entry_meaning = "level of this agent, given alone"
        effect_of_mu2 = "It scales the standardised doses, and so the interaction."
        for index, (agent, factor) in enumerate(zip(self.agents, setup.grid.factors, strict=True)):
            place = ("agents", index)
            levels = len(factor.levels)
            skeleton = skeleton_rows((*place, "skeleton"), agent.skeleton, levels, entry_meaning)
            normal = priors.normal_row((*place, "prior"), effect_of_mu2)
            yield FormGroup(f"Prior for {factor.name}", [*skeleton, normal])
        mean = FormField(("interaction", "mu"), "Mean", _MEAN_TIP)
        spread = FormField(("interaction", "sigma"), "Standard deviation", _SD_TIP)
        yield FormGroup("Prior for the interaction", [[mean, spread]])
        yield self.choice_group(setup)

    def model_clauses(self, setup: Setup) -> Iterator[Clause | ClauseTable]:
        """Yield the protocol's account of the model, its prior and its skeletons."""
        first, second = (factor.name for factor in setup.grid.factors)
        yield Clause(
            f"The design uses the {self.long_name}. Agent A is {first}, and agent B is {second}. "
            "Each has its own skeleton p, parameters and prior. Given alone at its level i, an "
            "agent has a standardised dose d(i) and odds of a DLT o(i):"
        )
        yield Clause("d(i) = (logit p(i) − μ₁) / exp(μ₂ + σ₂² / 2)", formula=True)
        yield Clause("o(i) = exp(θ₁ + θ₂ d(i))", formula=True)
        yield Clause("With A at level i and B at level j, the odds of a DLT are:")
        yield Clause("(oA(i) + oB(j) + oA(i) oB(j)) × exp(ζ dA(i) dB(j))", formula=True)
        a, b = (agent.prior.text for agent in self.agents)
        yield Clause(
            f"For each agent, {priors.NORMAL_TEXT} For agent A, {a}. For agent B, {b}. The "
            f"interaction ζ is normal, with mean {number(self.interaction.mu)} and standard "
            f"deviation {number(self.interaction.sigma)}. All five parameters are independent.",
            "Prior.",
        )
        rows = [
            (factor.name, factor.label(level), number(value))
            for factor, agent in zip(setup.grid.factors, self.agents, strict=True)
            for level, value in enumerate(skeleton_values(agent.skeleton, len(factor.levels)))
        ]
        yield ClauseTable("The agents’ skeletons.", ("Agent", "Level", "Skeleton value p"), rows)

    def estimation_clauses(self, setup: Setup) -> Iterator[Clause]:
        """Yield the protocol's account of how toxicities are estimated."""
        yield Clause(
            "Each combination’s estimate is the posterior mean of its toxicity. Intervals and "
            "probabilities come from the same posterior. The model needs no orderings."
        )

    def regridded(self, old: Grid, new: Grid, move: Relevel, notes: list[str]) -> Self:
        """Return the design for an edited grid, and add to `notes` what the user should check.

        A skeleton's values belong to their doses, and follow them to their new levels.
        """
        agents = []
        for index, agent in enumerate(self.agents):
            new_levels = _new_levels(old, index, move)
            count = new.shape[index]
            if new_levels == list(range(count)):
                agents.append(agent)
                continue
            agents.append(agent.edit(skeleton=_moved_skeleton(agent, new_levels, count)))
            kept = [level for level in new_levels if level is not None]
            if len(set(kept)) < count or kept != sorted(kept):
                notes.append(
                    f'In "{self.name}", the skeleton of {new.factors[index].name} was fitted to '
                    "its new levels: check it."
                )
        return self.edit(agents=agents)


def _new_levels(old: Grid, factor: int, move: Relevel) -> list[int | None]:
    """Return the new level of each of a factor's old levels, or None for one that is gone."""
    new_levels: list[int | None] = [None] * old.shape[factor]
    for old_cell in np.ndindex(old.shape):
        new_cell = move(old_cell)
        if new_cell:
            new_levels[old_cell[factor]] = new_cell[factor]
    return new_levels


def _moved_skeleton(agent: Agent, new_levels: list[int | None], count: int) -> tuple[float, ...]:
    """Return a skeleton for `count` levels, from the values of the levels that remain.

    The values are sorted, so that they still rise. A new level between two old ones is
    interpolated. One below them all gets half the lowest value. One above them all gets one and a
    half times the highest, but no more than halfway from it to 1.
    """
    old_values = skeleton_values(agent.skeleton, len(new_levels))
    value_at = {
        level: value
        for level, value in zip(new_levels, old_values, strict=True)
        if level is not None
    }
    levels = sorted(value_at)
    values = sorted(value_at.values())
    below = values[0] / 2
    above = min(values[-1] * 1.5, (1 + values[-1]) / 2)
    return tuple(
        round(float(np.interp(level, levels, values, left=below, right=above)), 12)
        for level in range(count)
    )
