"""Where a decision was nearly another one."""

from collections.abc import Iterator, Sequence

import numpy as np

from poblrm.decision import Policy
from poblrm.grid import Grid
from poblrm.rules import Evidence
from poblrm.trial import Stop
from poblrm.values import listed

_CLOSE_ESTIMATES = 0.01
_CLOSE_ORDERINGS = 0.8


def close_calls(
    policy: Policy,
    evidence: Evidence,
    tied: set[int | None],
    probabilities: Sequence[float],
    by_ordering: Sequence[int | None],
    selected: int,
) -> Iterator[str]:
    if not evidence.state.enrolled[0]:
        return
    chosen, (grid, _, orderings) = evidence.combination, evidence.setup
    if others := sorted(_answer(grid, each) for each in tied - {chosen}):
        yield f"The seeded draw broke a tie. Equally good: {listed(others, 6)}."
    best, named = probabilities[selected], set(tied)
    for index in np.argsort(probabilities)[::-1]:
        if probabilities[index] >= _CLOSE_ORDERINGS * best and by_ordering[index] not in named:
            named.add(by_ordering[index])
            yield (
                f'The ordering "{orderings[index].name}" is nearly as probable '
                f"({probabilities[index]:.3f} against {best:.3f}), and would choose "
                f"{_answer(grid, by_ordering[index])}."
            )
    if chosen is not None and not (evidence.flat or policy.model.chooser):
        yield from _runner_up(evidence, chosen, tied)
    # After a halt, only the rule that halted could have changed what happens.
    for rule in sorted(policy.rules, key=lambda rule: not rule.stop):
        if evidence.stop != Stop.LOWEST_TOO_TOXIC or rule.stop == evidence.stop:
            yield from rule.close_calls(evidence)


def _runner_up(evidence: Evidence, chosen: int, tied: set[int | None]) -> Iterator[str]:
    others = [arm for arm, rules in evidence.closed.items() if not rules and arm not in tied]
    if others:
        second = min(others, key=evidence.distance)
        if evidence.distance(second) - evidence.distance(chosen) < _CLOSE_ESTIMATES:
            yield (
                f"{evidence.setup.grid.label(second)} is almost as close to the target "
                f"({evidence.estimates[second]:.3f} against {evidence.estimates[chosen]:.3f})."
            )


def _answer(grid: Grid, combination: int | None) -> str:
    return "a stop for toxicity" if combination is None else grid.label(combination)
