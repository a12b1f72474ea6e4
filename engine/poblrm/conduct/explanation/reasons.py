"""Words a decision: its headline, its reasons, and why each closed arm is closed.

Nothing is decided here. Each rule and the chooser word their own part from the `Evidence`, and
this file puts those sentences in order.

An *arm* is a combination or the control. A rule *closes* an arm to bar it from this decision, and
the *chooser* picks among those that are open. A rule that only *steers* says where to go next, and
has nothing against the arms that it closes. The MTD is the maximum tolerated dose.
"""

from collections.abc import Iterator, Sequence

from poblrm.conduct.explanation.moves import instruction
from poblrm.conduct.recommendation import Exclusion, Recommendation
from poblrm.decision import Policy
from poblrm.grid import CONTROL
from poblrm.rules import Evidence
from poblrm.trial import Cohort, Setup, Stop
from poblrm.values import listed

_MOST_OFFERED = 3
"""The most equally good combinations that a sentence names."""


def headline(
    setup: Setup, cohorts: Sequence[Cohort], combination: int | None, stop: Stop | None
) -> str:
    """Return the advice in one sentence. Where it can, it says what changes for each drug."""
    if stop == Stop.NO_MTD:
        return "The trial is complete. No MTD is declared."
    if combination is None:
        return "Stop the trial for toxicity. No combination is selected."
    name = setup.name_of(combination)
    if stop == Stop.MTD_DECLARED:
        return f"The trial is complete. Declare {name} the MTD."
    if stop:
        return f"The trial is complete. Select {name}."
    given = [cohort.combination for cohort in cohorts if not cohort.backfill]
    if not given:
        return f"Give the first cohort {name}."
    if CONTROL in (given[-1], combination):
        return f"Give the next cohort {name}."
    return instruction(setup.grid, given[-1], combination)


def equally_good(setup: Setup, cohorts: Sequence[Cohort], recommendation: Recommendation) -> str:
    """Return a sentence that offers the next cohort's other choices, or "" if there are none."""
    others = recommendation.reasonable
    if not others or recommendation.stop or recommendation.waits:
        return ""
    if len(others) > 1:
        names = listed(map(setup.name_of, others), _MOST_OFFERED)
        return f"Equally good: {names}. The committee may take any of them."
    other = headline(setup, cohorts, others[0], stop=None)
    return f"Equally good: {other[0].lower()}{other[1:]} The committee may take either."


class Explanation:
    """The reasons for one decision."""

    def __init__(self, policy: Policy, evidence: Evidence) -> None:
        self._policy = policy
        self._evidence = evidence
        self._rules = {rule.key: rule for rule in policy.rules}
        self._grid = policy.setup.grid

    def reasons(self) -> Iterator[str]:
        """Yield why the trial stops, if it does, and then why the arm was chosen."""
        evidence = self._evidence
        if not evidence.begun:
            aside = ", whatever the prior says" if self._policy.design.has_prior else ""
            yield f"The trial begins at its starting combination{aside}."
            return
        yield from self._stop_reasons()
        if evidence.combination is None:
            return
        if evidence.deferred:
            yield self._why_the_stop_waits(evidence.combination)
            return
        yield from self._lost_cohort()
        for rule in self._policy.rules:
            yield from rule.move_reasons(evidence)
        yield from self._policy.chooser.reasons(evidence)
        passed_over = self._policy.chooser.passed_over(evidence)
        if passed_over is not None:
            yield self._why_passed_over(passed_over)
        for rule in self._policy.rules:
            yield from rule.nearness_to_end(evidence)

    def exclusions(self, combination: int) -> tuple[Exclusion, ...]:
        """Return each rule's reason for closing an arm, the most severe first."""
        exclusions = []
        for key in self._evidence.closed[combination]:
            rule = self._rules[key]
            reason = rule.reason(self._evidence, combination)
            exclusions.append(Exclusion(key, rule.label, reason, rule.for_toxicity, rule.steers))
        return tuple(exclusions)

    def _lost_cohort(self) -> Iterator[str]:
        """Say so if the headline counts from a cohort that the rules cannot, as all were lost."""
        evidence = self._evidence
        given = [cohort for cohort in evidence.cohorts if not cohort.backfill]
        if evidence.stop or not evidence.counted or given[-1].patients or given[-1].pending:
            return
        yield (
            "Nobody in the last cohort was evaluable, so the design goes on from the one before, "
            f"on {evidence.setup.name_of(evidence.last.combination)}."
        )

    def _stop_reasons(self) -> Iterator[str]:
        """Yield why the trial stops, or nothing if it goes on."""
        stop = self._evidence.stop
        planned = f"The planned {self._policy.setup.trial.sample_size} patients have been evaluated"
        if stop == Stop.NONE_ADMISSIBLE:
            yield "The safety rules leave no combination open."
            for combination in sorted({*self._grid.lowest, *self._lowest_unsafe()}):
                yield self._why_closed(combination)
        elif stop == Stop.SAMPLE_SIZE:
            yield f"{planned}."
        elif stop == Stop.NO_MTD:
            yield f"{planned}, and no combination meets the rule for an MTD."
        for rule in self._policy.rules:
            if stop and rule.stop == stop:
                yield from rule.stop_reasons(self._evidence)

    def _lowest_unsafe(self) -> list[int]:
        """Return the lowest of the combinations that are closed for their toxicity alone.

        The grid's own lowest may be closed merely for being untried, which explains no stop.
        """
        unsafe = [
            index
            for index in range(self._grid.size)
            if all(self._rules[key].for_toxicity for key in self._evidence.closed[index + 1])
        ]
        return [index + 1 for index in unsafe if not self._grid.below[unsafe, index].any()]

    def _why_the_stop_waits(self, chosen: int) -> str:
        """Return why the trial goes on at `chosen`, though the model would have stopped it."""
        state = self._evidence.state
        deferring = next(rule for rule in self._policy.rules if rule.defers(state) is not None)
        return deferring.reason(self._evidence, chosen)

    def _why_passed_over(self, combination: int) -> str:
        """Return why an arm was not chosen, though its estimate is closer to the target."""
        most_severe = self.exclusions(combination)[0]
        if most_severe.steers:
            name = self._grid.label(combination)
            return f"{name} would be closer to the target, but is not next. {most_severe.reason}"
        return self._why_closed(combination, "would be closer to the target, but ")

    def _why_closed(self, combination: int, aside: str = "") -> str:
        """Return a closed arm's most severe reason, led by its name unless that begins with it."""
        name = self._grid.label(combination)
        reason = self.exclusions(combination)[0].reason
        return reason if reason.startswith(name) else f"{name} {aside}is closed. {reason}"
