"""A decision in words and numbers. Every figure is one that the decision path used."""

from collections.abc import Iterator, Sequence

from poblrm.conduct.explanation.moves import instruction
from poblrm.conduct.recommendation import Arm, Exclusion
from poblrm.decision import Policy
from poblrm.grid import CONTROL
from poblrm.rules import Evidence
from poblrm.trial import Stop


class Explanation:
    def __init__(self, policy: Policy, evidence: Evidence) -> None:
        self._evidence, self._chooser = evidence, policy.model.chooser
        self._aim, self._rules = policy.aim, {rule.key: rule for rule in policy.rules}
        self._grid, self._trial, _ = policy.setup

    def headline(self) -> str:
        combination = self._evidence.combination
        if self._evidence.stop == Stop.NO_MTD:
            return "The trial is complete. No MTD is declared."
        if combination is None:
            return "Stop the trial for toxicity. No combination is selected."
        arm = "the control" if combination == CONTROL else self._grid.label(combination)
        if self._evidence.stop == Stop.MTD_DECLARED:
            return f"The trial is complete. Declare {arm} the MTD."
        if self._evidence.stop:
            return f"The trial is complete. Select {arm}."
        given = [each for each in self._evidence.cohorts if not each.backfill]
        if given and CONTROL not in (given[-1].combination, combination):
            return instruction(self._grid, given[-1].combination, combination)
        return f"Give the {'next' if given else 'first'} cohort {arm}."

    def reasons(self, arms: Sequence[Arm]) -> Iterator[str]:
        evidence = self._evidence
        chosen = next((arm for arm in arms if arm.combination == evidence.combination), None)
        if not evidence.begun:
            prior = ", whatever the prior says" * (not self._chooser)
            yield f"The trial begins at its starting combination{prior}."
            return
        yield from self._stop_reasons()
        if chosen and evidence.deferred:
            waiting = (
                rule for rule in self._rules.values() if rule.defers(evidence.state) is not None
            )
            yield next(waiting).reason(evidence, chosen.combination)
        elif chosen and self._chooser:
            yield from self._chooser.reasons(evidence)
        elif chosen:
            yield from self._choice(chosen)
            yield from self._passed_over(chosen, arms)
        if chosen and not evidence.deferred:
            for rule in self._rules.values():
                yield from rule.outlook(evidence, chosen.deciding.bands.within)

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
            yield "The safety rules leave no combination open."
            yield from map(self._closed, sorted({*self._grid.lowest, *self._lowest_unsafe()}))
        elif stop == Stop.SAMPLE_SIZE:
            yield f"The planned {self._trial.sample_size} patients have been evaluated."
        elif stop == Stop.NO_MTD:
            yield (
                f"The planned {self._trial.sample_size} patients have been evaluated, and no "
                "combination meets the rule for an MTD."
            )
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

    def _choice(self, chosen: Arm) -> Iterator[str]:
        evidence, (choose, band), trial = self._evidence, self._aim, self._trial
        is_open = [arm for arm, rules in evidence.closed.items() if not rules]
        it = f"it is the {'open ' * (len(is_open) < len(evidence.closed))}choice"
        decided = evidence.estimates[chosen.combination]
        if len(is_open) == 1 < len(evidence.closed):
            yield "It is the only choice that the rules leave open."
        elif choose == "highest":
            yield f"{it.capitalize()} with the highest dose of {self._grid.factors[0].name}."
        elif choose == "band":
            lead = f"{it} most likely to lie from {band[0]:g} to {band[1]:g}, with probability"
            yield self._with_figure(lead, chosen.bands.within, chosen.deciding.bands.within)
        elif evidence.flat:
            below = decided < trial.target - 1e-9
            yield (
                f"The data show no rise with dose: every {trial.scale} is estimated at "
                f"{decided:.3f}{evidence.basis}. That is {'below' if below else 'not below'} the "
                f"target, so the {'highest' if below else 'lowest'} that is open is taken."
            )
        else:
            lead = f"{it} closest to the target of {trial.target:g}, with an estimated "
            lead += f"{trial.scale} of"
            yield self._with_figure(lead, self._shown(chosen), decided)

    def _with_figure(self, lead: str, shown: float, decided: float) -> str:
        if f"{shown:.3f}" == f"{decided:.3f}":
            return f"{lead[0].upper()}{lead[1:]} {shown:.3f}."
        return (
            f"{self._evidence.basis.strip().capitalize()}, which decides, {lead} {decided:.3f}. "
            f"The figure shown, {shown:.3f}, is the average over all orderings."
        )

    def _shown(self, arm: Arm) -> float:
        figure = arm.excess if self._trial.excess else arm.toxicity
        return figure.estimate if figure else 0.0

    def _passed_over(self, chosen: Arm, arms: Sequence[Arm]) -> Iterator[str]:
        """The closed arm that a reader would ask about, as the one that looks closest."""
        closest = min(arms, key=lambda arm: abs(self._shown(arm) - self._trial.target))
        distance = self._evidence.distance
        nearer = distance(closest.combination) < distance(chosen.combination)
        if self._aim.choose == "closest" and closest.exclusions and nearer:
            yield self._closed(closest.combination, "would be closer to the target, but ")

    def _closed(self, combination: int, aside: str = "") -> str:
        label, reason = self._grid.label(combination), self.exclusions(combination)[0].reason
        return reason if reason.startswith(label) else f"{label} {aside}is closed. {reason}"
