"""The 2BLRM's values, its starting prior, its fields and its protocol text."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from poblrm.errors import Problem
from poblrm.grid import Grid
from poblrm.methods import priors
from poblrm.methods.bayesian import BayesianDesign
from poblrm.methods.design import Parameter, Relevel
from poblrm.methods.model import Model
from poblrm.methods.priors import INDUSTRY_APPROACH
from poblrm.methods.skeleton import (
    Skeleton,
    skeleton_fault,
    skeleton_parameters,
    skeleton_rows,
    skeleton_values,
    spaced,
)
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, ClauseTable, FormField, FormGroup, Value, number

_MEAN = "The prior mean of the interaction. At zero the agents act independently."
_SPREAD = "How far the agents together may be from acting independently."


class Agent(Value):
    skeleton: Skeleton
    prior: priors.NormalPrior


class InteractionPrior(Value):
    """zeta ~ N(mu, sigma^2)."""

    mu: priors.Mu
    sigma: priors.Sigma


def _parameters() -> Iterator[tuple[str, Parameter]]:
    firsts, spacings = (0.05, 0.1, 0.15, 0.2), (0.025, 0.05, 0.1, 0.15)
    mus, sigmas = (-1.0, 0.0, 1.0), priors.SIGMAS[:3]
    for index, letter in enumerate("AB"):
        skeleton, prior = ("agents", index, "skeleton"), ("agents", index, "prior")
        found = skeleton_parameters(skeleton, firsts, spacings, factor=index)
        found |= priors.normal_parameters(prior, (-3.0, -2.0, -1.0, 0.0), mus, sigmas, sigmas)
        for key, each in found.items():
            yield f"{letter.lower()}_{key}", each._replace(label=f"{letter} {key}")
    for key, meaning, grid in (("mu", _MEAN, mus), ("sigma", _SPREAD, (0.25, *sigmas))):
        yield f"interaction_{key}", Parameter(("interaction", key), f"zeta {key}", meaning, grid)


class Blrm2Design(BayesianDesign):
    model: Literal["blrm2"] = "blrm2"
    agents: Annotated[tuple[Agent, ...], Field(min_length=2, max_length=2)]
    interaction: InteractionPrior

    short_name = "2BLRM"
    long_name = "two-dimensional Bayesian logistic regression model (2BLRM)"
    summary = "a logistic curve for each of two agents, with an interaction"
    references = (INDUSTRY_APPROACH,)
    tunable: ClassVar = dict(_parameters())

    @classmethod
    def refusal(cls, grid: Grid, trial: Trial) -> str | None:
        if len(grid.factors) != 2:
            return f"the 2BLRM needs two factors, not {len(grid.factors)}"
        return "the 2BLRM has no control arm" if trial.control else None

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        aim = priors.aim_of(trial)
        prior = priors.NormalPrior(mu1=round(priors.logit(aim / 4), 1), mu2=0, sigma1=1, sigma2=0.5)
        agents = (Agent(skeleton=spaced(aim / 4, aim, size), prior=prior) for size in grid.shape)
        # Any wider, and the highest combination can look safer than its neighbours, and never be
        # reached in a trial without DLTs.
        interaction = InteractionPrior(mu=0, sigma=0.1)
        return cls(name=cls.short_name, agents=tuple(agents), interaction=interaction)

    def build(self, setup: Setup) -> Model:
        from poblrm.methods.blrm2.model import Blrm2

        return Blrm2(setup, self)

    def own_problems(self, grid: Grid, trial: Trial) -> Iterator[Problem]:
        for index, (agent, levels) in enumerate(zip(self.agents, grid.shape, strict=True)):
            if fault := skeleton_fault(agent.skeleton, levels):
                yield Problem(("agents", index, "skeleton"), fault)

    def form(self, setup: Setup) -> Iterator[FormGroup]:
        each = "level of this agent, given alone"
        effect = "It scales the standardised doses, and so the interaction."
        for index, (agent, factor) in enumerate(zip(self.agents, setup.grid.factors, strict=True)):
            place, size = ("agents", index), len(factor.levels)
            rows = skeleton_rows((*place, "skeleton"), agent.skeleton, size, each)
            yield FormGroup(
                f"Prior for {factor.name}", [*rows, priors.normal_row((*place, "prior"), effect)]
            )
        mean = FormField(("interaction", "mu"), "Mean", _MEAN)
        spread = FormField(("interaction", "sigma"), "Standard deviation", _SPREAD)
        yield FormGroup("Prior for the interaction", [[mean, spread]])
        yield self.choice_group(setup)

    def model_clauses(self, setup: Setup) -> Iterator[Clause | ClauseTable]:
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
        yield Clause(
            "Each combination’s estimate is the posterior mean of its toxicity. Intervals and "
            "probabilities come from the same posterior. The model needs no orderings."
        )

    def regridded(self, old: Grid, new: Grid, move: Relevel, notes: list[str]) -> Self:
        agents = [
            _refit_agent(agent, _moved_levels(old, index, move), new.shape[index])
            for index, agent in enumerate(self.agents)
        ]
        notes += [
            f'In "{self.name}", the skeleton of {factor.name} was fitted to its new levels: '
            "check it."
            for factor, (_, invented) in zip(new.factors, agents, strict=True)
            if invented
        ]
        return self.edit(agents=[agent for agent, _ in agents])


def _moved_levels(grid: Grid, factor: int, move: Relevel) -> list[int | None]:
    """The new level of each of a factor's levels, on a grid of two factors."""
    found: list[int | None] = [None] * grid.shape[factor]
    for first, second in np.ndindex(grid.shape):
        if cell := move((first, second)):
            found[(first, second)[factor]] = cell[factor]
    return found


def _refit_agent(agent: Agent, moved: list[int | None], levels: int) -> tuple[Agent, bool]:
    """An agent's values belong to its doses. Also returns whether any had to be made up."""
    if moved == list(range(levels)):
        return agent, False
    values = skeleton_values(agent.skeleton, len(moved))
    known = {new: value for new, value in zip(moved, values, strict=True) if new is not None}
    places, rising = sorted(known), sorted(known.values())
    ends = (rising[0] / 2, min(rising[-1] * 1.5, (1 + rising[-1]) / 2))
    filled = (round(float(np.interp(at, places, rising, *ends)), 12) for at in range(levels))
    return agent.edit(skeleton=tuple(filled)), len(known) < levels or places != list(known)
