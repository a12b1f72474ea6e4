"""Where a real trial departs from its design or from good sense. Its data are used all the same."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from poblrm.conduct.figures import falling
from poblrm.conduct.recommendation import Arm
from poblrm.conduct.replay import answers, choices
from poblrm.decision import Policy
from poblrm.grid import has_no_drug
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
        if not (stop or cohort.backfill) and cohort.combination not in allowed
    ]
    if others:
        subject = f"Cohorts {listed(others, 12)} were" if others[1:] else f"Cohort {others[0]} was"
        yield f"{subject} not given the recommended combination."
    for index, (_, stop) in enumerate(advice):
        if stop and not cohorts[index].backfill:
            yield (
                f"The design had stopped the trial after cohort {index} ({stop.label.lower()}). "
                "The later cohorts are counted all the same."
            )
            break
    if (enrolled := sum(cohort.patients for cohort in cohorts if not cohort.backfill)) > planned:
        yield f"{enrolled} patients have been evaluated, and the plan was {planned}."


def cautions(policy: Policy, arms: Sequence[Arm], combination: int | None) -> Iterator[str]:
    setup = policy.setup
    if not policy.model.chooser and (
        fall := falling(setup, [arm.toxicity.estimate for arm in arms])
    ):
        yield f"The model {fall}. Do not rely on its estimates for the higher doses."
    if combination and has_no_drug(setup.grid, setup.grid.cells[combination - 1]):
        yield "That combination holds no drug at all. Leave it out of the grid."
    if combination and (rule := policy.design.rules.overdose):
        arm = arms[setup.arms.index(combination)]
        if arm.deciding.p_overdose <= rule.probability < arm.p_overdose:
            yield (
                f"Averaged over the orderings, its risk of an overdose is {arm.p_overdose:.3f}, "
                f"and the rule allows {rule.probability:g}. It is open because the rule goes by "
                f"the most probable ordering, under which it is {arm.deciding.p_overdose:.3f}."
            )
    if combination and setup.trial.excess:
        yield from _toxic_control(policy.design, arms, combination)


def _toxic_control(design: Design, arms: Sequence[Arm], combination: int) -> Iterator[str]:
    """An excess can be on target at any toxicity, if the control is toxic enough."""
    control, own = arms[0].toxicity.estimate, arms[combination].toxicity.estimate
    if design.control_toxicity and control > design.control_toxicity + _MUCH_MORE_TOXIC:
        yield (
            f"The control's toxicity is estimated at {control:.2f}, against a prior value of "
            f"{design.control_toxicity:g}. The target limits only the excess over it: the "
            f"toxicity of the chosen combination itself is estimated at {own:.2f}."
        )
