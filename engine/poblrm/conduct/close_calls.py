"""Where a decision was nearly another one."""

from collections.abc import Iterator, Sequence

import numpy as np

from poblrm.conduct.evidence import Grounds
from poblrm.decision.kernels import verdicts
from poblrm.decision.settings import ELIMINATION_PATIENTS
from poblrm.grid.grid import CONTROL
from poblrm.trial.stops import Stop
from poblrm.values.names import listed

_CLOSE_ESTIMATES = 0.01
_CLOSE_PROBABILITIES = 0.02
_CLOSE_ORDERINGS = 0.8

_Question = tuple[str, int, float, float, float]
"""A rule's name, a combination, a limit, the probability of exceeding it, and the threshold."""


def close_calls(
    grounds: Grounds,
    tied: set[int | None],
    probabilities: Sequence[float],
    by_ordering: Sequence[int | None],
) -> Iterator[str]:
    if not grounds.state.enrolled[0]:
        return
    chosen, project = grounds.choice.combination, grounds.project
    if others := sorted(_answer(grounds, each) for each in tied - {chosen}):
        yield f"The seeded draw broke a tie. Equally good: {listed(others, 6)}."
    best, named = probabilities[grounds.choice.ordering], set(tied)
    for index in np.argsort(probabilities)[::-1]:
        if probabilities[index] >= _CLOSE_ORDERINGS * best and by_ordering[index] not in named:
            named.add(by_ordering[index])
            yield (
                f'The ordering "{project.orderings[index].name}" is nearly as probable '
                f"({probabilities[index]:.3f} against {best:.3f}), and would choose "
                f"{_answer(grounds, by_ordering[index])}."
            )
    if chosen is not None and not grounds.flat:
        yield from _runner_up(grounds, chosen, tied)
    for name, arm, limit, probability, threshold in _deciding_questions(grounds):
        if abs(probability - threshold) < _CLOSE_PROBABILITIES:
            yield (
                f"At {project.grid.label(arm)}, P({grounds.scale} > {limit:g}) is "
                f"{probability:.3f}, next to the {name} rule's {threshold:g}."
            )


def _runner_up(grounds: Grounds, chosen: int, tied: set[int | None]) -> Iterator[str]:
    others = [arm for arm, flags in grounds.flags.items() if not flags and arm not in tied]
    if others:
        second = min(others, key=grounds.distance)
        if grounds.distance(second) - grounds.distance(chosen) < _CLOSE_ESTIMATES:
            yield (
                f"{grounds.project.grid.label(second)} is almost as close to the target "
                f"({grounds.estimates[second]:.3f} against {grounds.estimates[chosen]:.3f})."
            )


def _deciding_questions(grounds: Grounds) -> Iterator[_Question]:
    """Only where the other side of the threshold would change what happens."""
    chosen, rules, target = grounds.choice.combination, grounds.rules, grounds.project.trial.target
    if stop := rules.stop_lowest:
        least = min(grounds.lowest, key=grounds.lowest.__getitem__)
        yield "stopping", least, target, grounds.lowest[least], stop.probability
    if grounds.choice.stop == Stop.LOWEST_TOO_TOXIC:
        return
    if rule := rules.overdose:
        for arm, probability in grounds.overdose.items():
            contends = chosen is None or grounds.distance(arm) <= grounds.distance(chosen)
            if contends and not grounds.flags[arm] & ~verdicts.OVERDOSE:
                yield "overdose", arm, rule.limit, probability, rule.probability
    # Elimination is for good, so it matters even where today's choice is elsewhere.
    last = [cohort for cohort in grounds.project.conduct.cohorts if cohort.patients][-1].combination
    if rules.eliminate and last != CONTROL:
        patients, _, probability = grounds.own_evidence(grounds.state, last)
        threshold, out = rules.eliminate.probability, grounds.flags[last] & verdicts.ELIMINATED
        if patients >= ELIMINATION_PATIENTS and (probability > threshold or not out):
            yield "elimination", last, target, probability, threshold


def _answer(grounds: Grounds, combination: int | None) -> str:
    return "a stop for toxicity" if combination is None else grounds.project.grid.label(combination)
