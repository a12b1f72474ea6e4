"""Where a decision was nearly another one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats
from poblrm.conduct.replay import Choice
from poblrm.decision import Judge, Policy, top_orderings
from poblrm.grid import CONTROL, Grid
from poblrm.methods import AveragedFit, Fit, ordering_probabilities
from poblrm.rules import Evidence
from poblrm.trial import States, Stop
from poblrm.values import listed

_CLOSE_ESTIMATES = 0.01
_NEAR_TARGET = 0.15
_CLOSE_ORDERINGS = 0.8
_WIDELY_APART = 0.15


class Doubt(NamedTuple):
    """By ordering. A model without orderings counts as having one."""

    probabilities: tuple[float, ...]
    answers: tuple[int | None, ...]
    """What would be recommended if that ordering were selected."""
    estimates: Floats
    leaders: list[int]
    """The orderings that tie for the most probable."""


def doubt_of(policy: Policy, state: States, fit: Fit, choice: Choice) -> Doubt:
    judge = policy.judge
    if isinstance(fit, AveragedFit):
        fit, judge = fit.by_ordering, Judge(policy.setup, policy.rules, policy.built, policy.aim)
    every = np.arange(fit.scores.shape[1])
    best = judge.verdicts(state, fit, 0 * every, every, fine=False).best
    found = [policy.setup.arms[int(row.argmax())] if row.any() else None for row in best]
    if not policy.design.averages:
        found[choice.ordering] = choice.combination
    return Doubt(
        tuple(ordering_probabilities(fit.scores)[0].tolist()),
        tuple(found),
        fit.estimates(0 * every, every, fine=False),
        np.flatnonzero(top_orderings(fit)[0]).tolist(),
    )


def close_calls(
    policy: Policy, evidence: Evidence, tied: Sequence[int | None], doubt: Doubt
) -> Iterator[str]:
    if not evidence.begun:
        return
    yield from _ties(evidence, tied, doubt)
    if evidence.basis:
        yield from _rival_orderings(evidence, tied, doubt)
    by_estimate = policy.aim.choose == "closest" and not (evidence.flat or policy.model.chooser)
    if evidence.combination is not None and by_estimate:
        yield from _runner_up(evidence, evidence.combination, tied)
    # After a halt, only the rule that halted could have changed what happens.
    for rule in sorted(policy.rules, key=lambda rule: not rule.stop):
        if evidence.stop != Stop.LOWEST_TOO_TOXIC or rule.stop == evidence.stop:
            yield from rule.close_calls(evidence)


def _ties(evidence: Evidence, tied: Sequence[int | None], doubt: Doubt) -> Iterator[str]:
    grid, chosen = evidence.setup.grid, evidence.combination
    others = [_answer(grid, each) for each in tied if each != chosen]
    if not others:
        return
    yield (
        f"The data point just as much to {listed(others, 6)}. The choice was made by lot, and "
        "the same data always give the same choice."
    )
    spans = {
        each: doubt.estimates[doubt.leaders, evidence.setup.arms.index(each)]
        for each in tied
        if each is not None
    }
    if wide := [each for each, span in spans.items() if np.ptp(span) > _WIDELY_APART]:
        worst = max(wide, key=lambda each: spans[each].max())
        which = "these options" if wide[1:] else grid.label(worst)
        yield (
            f"Orderings that fit the data equally well disagree widely about {which}: their "
            f"estimates{f' for {grid.label(worst)}' if wide[1:] else ''} run from "
            f"{spans[worst].min():.2f} to {spans[worst].max():.2f}."
        )


def _rival_orderings(evidence: Evidence, tied: Sequence[int | None], doubt: Doubt) -> Iterator[str]:
    best, named = max(doubt.probabilities), set(tied)
    ranked = sorted(zip(doubt.probabilities, doubt.answers, strict=True), key=lambda pair: -pair[0])
    for probability, answer in ranked:
        closed = answer is not None and evidence.closed[answer]
        if probability >= _CLOSE_ORDERINGS * best and answer not in named and not closed:
            named.add(answer)
            yield (
                f"Another ordering is nearly as probable ({probability:.3f} against {best:.3f}), "
                f"and would choose {_answer(evidence.setup.grid, answer)}."
            )


def _runner_up(evidence: Evidence, chosen: int, tied: Sequence[int | None]) -> Iterator[str]:
    others = [arm for arm, rules in evidence.closed.items() if not rules and arm not in tied]
    if others:
        second = min(others, key=evidence.distance)
        gap = evidence.distance(second) - evidence.distance(chosen)
        if gap < _CLOSE_ESTIMATES and evidence.distance(second) < _NEAR_TARGET:
            yield (
                f"{evidence.setup.grid.label(second)} is almost as close to the target"
                f"{evidence.basis} ({evidence.estimates[second]:.3f} against "
                f"{evidence.estimates[chosen]:.3f})."
            )


def _answer(grid: Grid, combination: int | None) -> str:
    if combination is None:
        return "a stop for toxicity"
    return "the control" if combination == CONTROL else grid.label(combination)
