"""Where a real trial's data depart from its design. Such data are used all the same."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from poblrm.conduct.recommendation import Arm
from poblrm.conduct.replay import answers, choices
from poblrm.decision import Policy
from poblrm.methods import Design
from poblrm.project import Project
from poblrm.trial import States, Stop, joined
from poblrm.values import listed

_MUCH_MORE_TOXIC = 0.15


class Advice(NamedTuple):
    """What the design says before a cohort."""

    combinations: tuple[int, ...]
    """Every equally good one. Empty after a stop."""
    stop: Stop | None


def past_advice(policy: Policy, history: Sequence[States]) -> list[Advice]:
    """`history` holds the state before each of the project's cohorts, and after the last."""
    if len(history) < 2:
        return []
    before = joined(history[:-1])
    fit = policy.fit(before)
    allowed = answers(policy, before, fit, fine=False)
    stops = [choice.stop for choice in choices(policy, before, fit, fine=False)]
    return [
        Advice(() if stop else tuple(sorted(arm for arm in arms if arm is not None)), stop)
        for arms, stop in zip(allowed, stops, strict=True)
    ]


def departures(project: Project, advice: Sequence[Advice]) -> Iterator[str]:
    cohorts, planned = project.conduct.cohorts, project.trial.sample_size
    others = [
        str(number)
        for number, (cohort, (allowed, stop)) in enumerate(zip(cohorts, advice, strict=True), 1)
        if not stop and cohort.combination not in allowed
    ]
    if others:
        subject = f"Cohorts {listed(others, 12)} were" if others[1:] else f"Cohort {others[0]} was"
        yield f"{subject} not given the recommended combination."
    for index, (_, stop) in enumerate(advice):
        if stop:
            yield (
                f"The design had stopped the trial after cohort {index} ({stop.label.lower()}). "
                "The later cohorts are counted all the same."
            )
            break
    if (enrolled := sum(cohort.patients for cohort in cohorts)) > planned:
        yield f"{enrolled} patients have been evaluated, and the plan was {planned}."


def toxic_control(
    project: Project, design: Design, arms: Sequence[Arm], combination: int | None
) -> Iterator[str]:
    """An excess can be on target at any toxicity, if the control is toxic enough."""
    if not (project.trial.excess and combination):
        return
    control, own = arms[0].toxicity.estimate, arms[combination].toxicity.estimate
    if design.control_toxicity and control > design.control_toxicity + _MUCH_MORE_TOXIC:
        yield (
            f"The control's toxicity is estimated at {control:.2f}, against a prior value of "
            f"{design.control_toxicity:g}. The target and the rules limit only the excess over it: "
            f"the toxicity of combination {combination} itself is estimated at {own:.2f}."
        )
