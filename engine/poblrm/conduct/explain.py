"""A decision in words and numbers. Every figure is one that the decision path used."""

from collections.abc import Iterator, Sequence

from poblrm.conduct.recommendation import Exclusion
from poblrm.decision import Policy
from poblrm.grid import CONTROL
from poblrm.rules import Evidence
from poblrm.trial import Stop


class Explanation:
    def __init__(self, policy: Policy, evidence: Evidence) -> None:
        self._evidence, self._chooser = evidence, policy.model.chooser
        self._rules = {rule.key: rule for rule in policy.rules}
        self._grid, self._trial, _ = policy.setup

    def headline(self) -> str:
        combination = self._evidence.combination
        if combination is None:
            return "Stop the trial for toxicity. No combination is selected."
        arm = "the control" if combination == CONTROL else self._grid.label(combination)
        if self._evidence.stop:
            return f"The trial is complete. Select {arm}."
        return f"Give the {'next' if self._evidence.cohorts else 'first'} cohort {arm}."

    def reasons(self, probabilities: Sequence[float], top: Sequence[int], at: int) -> Iterator[str]:
        """`at` is the selected ordering."""
        evidence = self._evidence
        if not evidence.state.enrolled[0]:
            yield "The trial begins at its starting combination, whatever the prior says."
            return
        yield from self._stop_reasons()
        if evidence.combination is not None and self._chooser:
            yield from self._chooser.reasons(evidence)
        elif evidence.combination is not None:
            yield from self._closeness(evidence.combination)
        if len(probabilities) > 1:
            name, probability = evidence.setup.orderings[at].name, probabilities[at]
            share = f"probability {probability:.{2 if probability >= 0.01 else 3}f}"
            if len(top) == 1:
                yield f'The ordering "{name}" is the most probable ({share}).'
            else:
                yield f'{len(top)} orderings tie ({share} each). The seeded draw took "{name}".'

    def exclusions(self, combination: int) -> tuple[Exclusion, ...]:
        return tuple(
            Exclusion(
                rule.key, rule.label, rule.reason(self._evidence, combination), rule.for_toxicity
            )
            for rule in map(self._rules.__getitem__, self._evidence.closed[combination])
        )

    def _stop_reasons(self) -> Iterator[str]:
        stop = self._evidence.stop
        if stop == Stop.NONE_ADMISSIBLE:
            yield "The rules exclude every combination."
            yield from map(self._excluded, sorted({*self._grid.lowest, *self._lowest_unsafe()}))
        elif stop == Stop.SAMPLE_SIZE:
            yield f"The planned {self._trial.sample_size} patients have been evaluated."
        for rule in self._rules.values():
            if stop and rule.stop == stop:
                yield from rule.stop_reasons(self._evidence)

    def _lowest_unsafe(self) -> list[int]:
        """Of those that only their toxicity excludes. The grid's lowest may be merely untried."""
        unsafe = [
            arm
            for arm in range(self._grid.size)
            if all(self._rules[key].for_toxicity for key in self._evidence.closed[arm + 1])
        ]
        return [arm + 1 for arm in unsafe if not self._grid.below[unsafe, arm].any()]

    def _closeness(self, chosen: int) -> Iterator[str]:
        evidence, target, scale = self._evidence, self._trial.target, self._trial.scale
        estimate = evidence.estimates[chosen]
        among = " of the admissible arms" if any(evidence.closed.values()) else ""
        if evidence.flat:
            side, end = (
                ("below", "highest") if estimate < target - 1e-9 else ("not below", "lowest")
            )
            yield (
                f"The data show no rise with dose, so every arm has the same estimated "
                f"{scale}, {estimate:.3f}. That is {side} the target of {target:g}, so the "
                f"{end}{among} is taken."
            )
            return
        yield (
            f"Its estimated {scale}, {estimate:.3f}, is the closest{among} "
            f"to the target of {target:g}."
        )
        closest = min(evidence.estimates, key=evidence.distance)
        if evidence.closed[closest] and evidence.distance(closest) < evidence.distance(chosen):
            yield self._excluded(closest, f"is closer ({evidence.estimates[closest]:.3f}), but ")

    def _excluded(self, combination: int, aside: str = "") -> str:
        reason = self.exclusions(combination)[0].reason
        return f"{self._grid.label(combination)} {aside}is excluded. {reason}"
