"""The next combination for a real trial, with the figures and reasons behind it."""

from collections.abc import Iterator

import numpy as np

from poblrm.arrays import Floats
from poblrm.conduct.close_calls import close_calls
from poblrm.conduct.departures import departures, past_advice, toxic_control
from poblrm.conduct.explain import Explanation
from poblrm.conduct.plausible import plausible
from poblrm.conduct.recommendation import Arm, Bands, Interval, Recommendation
from poblrm.conduct.replay import answers, choices, evidence_of, replay
from poblrm.decision import Policy, top_orderings
from poblrm.methods import Design, Fit, Tails, credible_limits, ordering_probabilities
from poblrm.project import Project

_BAND = 0.05


def recommend(project: Project, design: Design | None = None) -> Recommendation:
    """After the project's cohorts, under the trial's own design unless another is given."""
    design = design or project.running_design
    policy = Policy(project, design)
    history = replay(policy, project.conduct.cohorts)
    state = history[-1]
    fit = policy.fit(state)
    (choice,) = choices(policy, state, fit, fine=True)
    (tied,) = answers(policy, state, fit, fine=True)
    every = np.arange(fit.scores.shape[1])
    best = policy.judge.verdicts(state, fit, np.zeros_like(every), every, fine=False).best
    by_ordering = [project.arms[int(row.argmax())] if row.any() else None for row in best]
    by_ordering[choice.ordering] = choice.combination
    probabilities = tuple(ordering_probabilities(fit.scores)[0].tolist())
    top = tuple(np.flatnonzero(top_orderings(fit)[0]).tolist())

    overdose_limit = design.rules.overdose.limit if design.rules.overdose else project.trial.target
    band = _band(project.trial.target, design)
    evidence = evidence_of(policy, history, fit, choice)
    explanation = Explanation(policy, evidence)
    figures = _figures(project, fit, choice.ordering, (overdose_limit, *band))
    arms = tuple(
        Arm(combination, int(n), int(y), *each, explanation.exclusions(combination))
        for combination, n, y, each in zip(
            project.arms, state.patients[0], state.dlts[0], figures, strict=True
        )
    )
    ordered = design.has_orderings
    advice = past_advice(policy, history)
    selected = choice.combination if choice.stop else None
    return Recommendation(
        design=design.name,
        combination=choice.combination,
        tied=tuple(sorted(tied, key=lambda each: -1 if each is None else each)),
        stop=choice.stop,
        headline=explanation.headline(),
        reasons=tuple(explanation.reasons(probabilities, top, choice.ordering)),
        close_calls=tuple(
            close_calls(policy, evidence, tied, probabilities, by_ordering, choice.ordering)
        ),
        warnings=(
            *departures(project, advice),
            *toxic_control(project, design, arms, choice.combination),
        ),
        arms=arms,
        overdose_limit=overdose_limit,
        band=band,
        ordering=choice.ordering + 1 if ordered else None,
        tied_orderings=tuple(each + 1 for each in top) if ordered else (),
        ordering_probabilities=probabilities if ordered else (),
        by_ordering=tuple(by_ordering) if ordered else (),
        pseudo_prior=policy.model.pseudo_prior,
        advised=tuple(each.combinations for each in advice),
        plausible=plausible(project, fit, probabilities, band, arms, selected),
    )


def _band(target: float, design: Design) -> tuple[float, float]:
    """Five points either side of the target, but up to the overdose rule's limit if it has one."""
    lower, overdose = max(target - _BAND, target / 2), design.rules.overdose
    upper = overdose.limit if overdose and overdose.limit > lower else None
    return round(lower, 12), upper or round(min(target + _BAND, (1 + target) / 2), 12)


def _figures(
    project: Project, fit: Fit, ordering: int, limits: tuple[float, float, float]
) -> Iterator[tuple[Interval, Interval | None, float, Bands]]:
    case = np.array([0]), np.array([ordering])
    arms = np.arange(len(project.arms))
    estimates = fit.estimates(*case, fine=True)[0]
    toxicity = _intervals(estimates, credible_limits(fit, ordering, arms))
    excess: list[Interval | None] = [None] * len(arms)
    if project.trial.control:
        limits_of_excess = credible_limits(fit, ordering, arms[1:], excess=True)
        excess[1:] = _intervals(estimates[1:] - estimates[0], limits_of_excess)
    tails = Tails(np.repeat(arms, len(limits)), np.tile(limits, len(arms)), project.trial.excess)
    above = fit.exceedance(*case, tails, fine=True).reshape(len(arms), -1).tolist()
    for own, over_control, (overdose, lower, upper) in zip(toxicity, excess, above, strict=True):
        yield own, over_control, overdose, Bands(1 - lower, max(lower - upper, 0.0), upper)


def _intervals(estimates: Floats, limits: Floats) -> list[Interval]:
    return [Interval(*row) for row in np.vstack((estimates, limits)).T.tolist()]
