"""A decision in words and numbers. Every figure is one that the decision path used."""

from collections.abc import Iterator, Sequence

from poblrm.conduct.evidence import Grounds
from poblrm.conduct.recommendation import Exclusion
from poblrm.decision.kernels import verdicts
from poblrm.decision.kernels.states import States
from poblrm.grid.grid import CONTROL
from poblrm.trial.stops import Stop


class Explanation:
    """Of the choice that was made in the last state of a trial's history."""

    def __init__(self, grounds: Grounds, history: Sequence[States]) -> None:
        self._grounds, self._history, self._state = grounds, history, history[-1]
        self._project, self._rules, self._choice = grounds.project, grounds.rules, grounds.choice
        self._label, self._scale = grounds.project.grid.label, grounds.scale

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
        if self._grounds.ordered and len(probabilities) > 1:
            name = self._project.orderings[self._choice.ordering].name
            probability = probabilities[self._choice.ordering]
            share = f"probability {probability:.{2 if probability >= 0.01 else 3}f}"
            if len(top) == 1:
                yield f'The ordering "{name}" is the most probable ({share}).'
            else:
                yield f'{len(top)} orderings tie ({share} each). The seeded draw took "{name}".'

    def exclusions(self, combination: int) -> tuple[Exclusion, ...]:
        return tuple(self._exclusions(combination, self._grounds.flags[combination]))

    def _exclusions(self, combination: int, flags: int) -> Iterator[Exclusion]:
        if flags & verdicts.ELIMINATED:
            yield Exclusion("eliminate", "Eliminated", self._elimination(combination))
        if flags & verdicts.OVERDOSE and (rule := self._rules.overdose):
            figures = _against(self._grounds.overdose[combination], rule.probability)
            reason = f"P({self._scale} > {rule.limit:g}) is {figures}."
            yield Exclusion("overdose", "Overdose risk", reason)
        if flags & verdicts.INCOHERENT:
            yield Exclusion("coherent", "No escalation", self._coherence())
        if flags & verdicts.SKIPS:
            yield Exclusion("no_skipping", "Skips a level", self._skipping())
        if flags & verdicts.UNTRIED:
            reason = "The final selection is among the combinations that were tried."
            yield Exclusion("select_tried_only", "Not tried", reason)

    def _coherence(self) -> str:
        last = [cohort for cohort in self._project.conduct.cohorts if cohort.patients][-1]
        counts = f"{last.dlts}/{last.patients} on {self._label(last.combination)}"
        if self._project.trial.excess and last.control_patients:
            counts += f", less {last.control_dlts}/{last.control_patients} on the control"
        return f"The last cohort's DLTs ({counts}) reached the target, so nothing above it is next."

    def _skipping(self) -> str:
        if self._state.patients[0, self._project.arms.index(1) :].any():
            return "It takes more than one step up from every combination that has been tried."
        return "No combination has been tried, so the trial goes no higher than its start."

    def _elimination(self, combination: int) -> str:
        arms, target = self._project.arms, self._project.trial.target
        out = [bool(state.eliminated[0, arms.index(combination)]) for state in self._history]
        number = out.index(True)
        state, at = self._history[number], self._project.conduct.cohorts[number - 1].combination
        n, y, probability = self._grounds.own_evidence(state, at)
        threshold = self._rules.eliminate.probability if self._rules.eliminate else 0.0
        return (
            f"After cohort {number}, {y}/{n} DLTs on {self._label(at)} made P(toxicity > "
            f"{target:g}) {_against(probability, threshold)}: "
            "it and all above it are out for good."
        )

    def _stop_reasons(self) -> Iterator[str]:
        stop, trial = self._choice.stop, self._project.trial
        if stop == Stop.LOWEST_TOO_TOXIC and (rule := self._rules.stop_lowest):
            for combination, probability in self._grounds.lowest.items():
                yield (
                    f"At the lowest combination, {self._label(combination)}, P({self._scale} > "
                    f"{trial.target:g}) is {_against(probability, rule.probability)}."
                )
        elif stop == Stop.NONE_ADMISSIBLE:
            yield "The rules exclude every combination."
            for combination in sorted({*self._project.grid.lowest, *self._lowest_unsafe()}):
                yield self._excluded(combination)
        elif stop == Stop.SAMPLE_SIZE:
            yield f"The planned {trial.sample_size} patients have been evaluated."
        elif stop and self._choice.combination is not None:
            patients = self._state.patients[0, self._project.arms.index(self._choice.combination)]
            enough = self._rules.stop_at_patients
            yield f"The recommended arm has {patients} patients, and the trial stops at {enough}."

    def _lowest_unsafe(self) -> list[int]:
        """Of those that only their toxicity excludes. The grid's lowest may be merely untried."""
        grid, others = self._project.grid, ~(verdicts.OVERDOSE | verdicts.ELIMINATED)
        unsafe = [arm for arm in range(grid.size) if not self._grounds.flags[arm + 1] & others]
        return [arm + 1 for arm in unsafe if not grid.below[unsafe, arm].any()]

    def _closeness(self, chosen: int) -> Iterator[str]:
        target, estimate = self._project.trial.target, self._grounds.estimates[chosen]
        among = " of the admissible arms" if any(self._grounds.flags.values()) else ""
        if self._grounds.flat:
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
        estimates, distance = self._grounds.estimates, self._grounds.distance
        closest = min(estimates, key=distance)
        if self._grounds.flags[closest] and distance(closest) < distance(chosen):
            yield self._excluded(closest, f"is closer ({estimates[closest]:.3f}), but ")

    def _excluded(self, combination: int, aside: str = "") -> str:
        reason = self.exclusions(combination)[0].reason
        return f"{self._label(combination)} {aside}is excluded. {reason}"


def _against(probability: float, threshold: float) -> str:
    """With digits enough to show that the probability is above the threshold."""
    places = next((n for n in range(3, 9) if round(probability, n) > threshold), 9)
    return f"{probability:.{places}f}, above the limit of {threshold:g}"
