"""A decision in words and numbers. Every figure is one that the decision path used."""

from collections.abc import Iterator, Sequence

import numpy as np

from poblrm.conduct.recommendation import Exclusion
from poblrm.conduct.replay import Choice
from poblrm.decision.kernels import verdicts
from poblrm.decision.kernels.states import States
from poblrm.decision.policy import Policy
from poblrm.decision.settings import beta_exceedance
from poblrm.design.grid import CONTROL
from poblrm.design.names import listed
from poblrm.design.stops import Stop
from poblrm.models.model import Fit

_CLOSE_ESTIMATES = 0.01
_CLOSE_PROBABILITIES = 0.02
_CLOSE_ORDERINGS = 0.8


class Explanation:
    """Of the choice that was made in the last state of a trial's history."""

    def __init__(self, policy: Policy, history: Sequence[States], fit: Fit, choice: Choice) -> None:
        self._history, state = history, history[-1]
        self._project, self._rules, self._choice = policy.project, policy.design.rules, choice
        self._ordered = policy.model.positions is not None
        self._label, self._state = self._project.grid.label, state
        trial, arms = self._project.trial, self._project.arms
        case = np.array([0]), np.array([choice.ordering])
        flags = policy.verdicts(state, fit, *case, fine=True).exclusions[0]
        self._flags = dict(zip(arms, flags.tolist(), strict=True))
        estimates = fit.estimates(*case, fine=True)[0]
        self._flat = len(arms) > 1 and not np.ptp(estimates)
        on_scale = estimates - estimates[0] * trial.excess
        self._estimates: dict[int, float] = dict(zip(arms, on_scale.tolist(), strict=True))
        self._scale = "excess over control" if trial.excess else "toxicity"
        tails = fit.exceedance(*case, policy.tails, fine=True)[0] if len(policy.tails.arms) else ()
        split = self._project.grid.size if self._rules.overdose else 0
        self._overdose: dict[int, float] = dict(enumerate(tails[:split], start=1))
        self._lowest: dict[int, float] = dict(
            zip(self._project.grid.lowest, tails[split:], strict=False)
        )

    def headline(self) -> str:
        combination, stop, _ = self._choice
        if combination is None:
            return "Stop the trial for toxicity. No combination is selected."
        arm = "the control" if combination == CONTROL else self._label(combination)
        if stop:
            return f"The trial is complete. Select {arm}."
        return f"Give the {'next' if self._project.conduct.cohorts else 'first'} cohort {arm}."

    def reasons(self, probabilities: Sequence[float], top: Sequence[int]) -> Iterator[str]:
        if not self._state.enrolled[0]:
            yield "The trial begins at its starting combination, whatever the prior says."
            return
        yield from self._stop_reasons()
        if self._choice.combination is not None:
            yield from self._closeness(self._choice.combination)
        if self._ordered and len(probabilities) > 1:
            name = self._project.orderings[self._choice.ordering].name
            share = f"probability {probabilities[self._choice.ordering]:.2f}"
            if len(top) == 1:
                yield f'The ordering "{name}" is the most probable ({share}).'
            else:
                yield f'{len(top)} orderings tie ({share} each). The seeded draw took "{name}".'

    def close_calls(
        self,
        tied: set[int | None],
        probabilities: Sequence[float],
        by_ordering: Sequence[int | None],
    ) -> Iterator[str]:
        if not self._state.enrolled[0]:
            return
        chosen = self._choice.combination
        if others := sorted(map(self._answer, tied - {chosen})):
            yield f"The seeded draw broke a tie. Equally good: {listed(others, 6)}."
        best, named = probabilities[self._choice.ordering], set(tied)
        for index in np.argsort(probabilities)[::-1]:
            if probabilities[index] >= _CLOSE_ORDERINGS * best and by_ordering[index] not in named:
                named.add(by_ordering[index])
                yield (
                    f'The ordering "{self._project.orderings[index].name}" is nearly as probable '
                    f"({probabilities[index]:.2f} against {best:.2f}), and would choose "
                    f"{self._answer(by_ordering[index])}."
                )
        if chosen is not None and not self._flat:
            yield from self._runner_up(chosen, tied)
        yield from self._near_thresholds()

    def exclusions(self, combination: int) -> tuple[Exclusion, ...]:
        return tuple(self._exclusions(combination, self._flags[combination]))

    def _exclusions(self, combination: int, flags: int) -> Iterator[Exclusion]:
        if flags & verdicts.ELIMINATED:
            yield Exclusion("eliminate", "Eliminated", self._elimination(combination))
        if flags & verdicts.OVERDOSE and (rule := self._rules.overdose):
            figures = _against(self._overdose[combination], rule.probability)
            reason = f"P({self._scale} > {rule.limit:g}) is {figures}."
            yield Exclusion("overdose", "Overdose risk", reason)
        if flags & verdicts.INCOHERENT:
            last = [cohort for cohort in self._project.conduct.cohorts if cohort.patients][-1]
            reason = (
                f"The last cohort's DLTs ({last.dlts}/{last.patients} on "
                f"{self._label(last.combination)}) reached the target, so nothing above it is next."
            )
            yield Exclusion("coherent", "No escalation", reason)
        if flags & verdicts.SKIPS:
            reason = "It is more than one level above every combination that has been tried."
            yield Exclusion("no_skipping", "Skips a level", reason)
        if flags & verdicts.UNTRIED:
            reason = "The final selection is among the combinations that were tried."
            yield Exclusion("select_tried_only", "Not tried", reason)

    def _elimination(self, combination: int) -> str:
        arms, target = self._project.arms, self._project.trial.target
        out = [bool(state.eliminated[0, arms.index(combination)]) for state in self._history]
        number = out.index(True)
        state, at = self._history[number], self._project.conduct.cohorts[number - 1].combination
        n, y = int(state.patients[0, arms.index(at)]), int(state.dlts[0, arms.index(at)])
        threshold = self._rules.eliminate.probability if self._rules.eliminate else 0.0
        return (
            f"After cohort {number}, {y}/{n} DLTs on {self._label(at)} made P(toxicity > "
            f"{target:g}) {_against(float(beta_exceedance(n, y, target)), threshold)}: "
            "it and all above it are out for good."
        )

    def _stop_reasons(self) -> Iterator[str]:
        stop, trial = self._choice.stop, self._project.trial
        if stop == Stop.LOWEST_TOO_TOXIC and (rule := self._rules.stop_lowest):
            for combination, probability in self._lowest.items():
                yield (
                    f"At the lowest combination, {self._label(combination)}, P({self._scale} > "
                    f"{trial.target:g}) is {_against(probability, rule.probability)}."
                )
        elif stop == Stop.NONE_ADMISSIBLE:
            yield "The rules exclude every combination."
            for combination in self._project.grid.lowest:
                yield self._excluded(combination)
        elif stop == Stop.SAMPLE_SIZE:
            yield f"The planned {trial.sample_size} patients have been evaluated."
        elif stop and self._choice.combination is not None:
            patients = self._state.patients[0, self._project.arms.index(self._choice.combination)]
            enough = self._rules.stop_at_patients
            yield f"The recommended arm has {patients} patients, and the trial stops at {enough}."

    def _closeness(self, chosen: int) -> Iterator[str]:
        target, estimate = self._project.trial.target, self._estimates[chosen]
        among = " of the admissible arms" if any(self._flags.values()) else ""
        if self._flat:
            side, end = (
                ("below", "highest") if estimate < target - 1e-9 else ("not below", "lowest")
            )
            yield (
                f"The data show no rise with dose, so every arm has the same estimated "
                f"{self._scale}, {estimate:.3f}. That is {side} the target of {target:g}, so the "
                f"{end}{among} is taken."
            )
            return
        yield (
            f"Its estimated {self._scale}, {estimate:.3f}, is the closest{among} "
            f"to the target of {target:g}."
        )
        closest = min(self._estimates, key=self._distance)
        if self._flags[closest] and self._distance(closest) < self._distance(chosen):
            yield self._excluded(closest, f"is closer ({self._estimates[closest]:.3f}), but ")

    def _excluded(self, combination: int, aside: str = "") -> str:
        reason = self.exclusions(combination)[0].reason
        return f"{self._label(combination)} {aside}is excluded. {reason}"

    def _runner_up(self, chosen: int, tied: set[int | None]) -> Iterator[str]:
        others = [arm for arm, flags in self._flags.items() if not flags and arm not in tied]
        if others:
            second = min(others, key=self._distance)
            if self._distance(second) - self._distance(chosen) < _CLOSE_ESTIMATES:
                yield (
                    f"{self._label(second)} is almost as close to the target "
                    f"({self._estimates[second]:.3f} against {self._estimates[chosen]:.3f})."
                )

    def _near_thresholds(self) -> Iterator[str]:
        """Only where the other side of the threshold would change the decision."""
        chosen, questions = self._choice.combination, []
        if stop := self._rules.stop_lowest:
            least = min(self._lowest, key=self._lowest.__getitem__)
            target = self._project.trial.target
            questions.append(("stopping", least, target, self._lowest[least], stop.probability))
        if (rule := self._rules.overdose) and self._choice.stop != Stop.LOWEST_TOO_TOXIC:
            for arm, probability in self._overdose.items():
                contends = chosen is None or self._distance(arm) <= self._distance(chosen)
                if contends and not self._flags[arm] & ~verdicts.OVERDOSE:
                    questions.append(("overdose", arm, rule.limit, probability, rule.probability))
        for name, arm, limit, probability, threshold in questions:
            if abs(probability - threshold) < _CLOSE_PROBABILITIES:
                yield (
                    f"At {self._label(arm)}, P({self._scale} > {limit:g}) is {probability:.3f}, "
                    f"next to the {name} rule's {threshold:g}."
                )

    def _distance(self, arm: int) -> float:
        return abs(self._estimates[arm] - self._project.trial.target)

    def _answer(self, combination: int | None) -> str:
        return "a stop for toxicity" if combination is None else self._label(combination)


def _against(probability: float, threshold: float) -> str:
    """With digits enough to show that the probability is above the threshold."""
    places = next((n for n in range(3, 9) if round(probability, n) > threshold), 9)
    return f"{probability:.{places}f}, above the limit of {threshold:g}"
