"""Where a real trial departs from its design or from good sense. Its data are used all the same."""

from collections.abc import Iterator, Sequence

from poblrm.conduct.figures import falling
from poblrm.conduct.history.days import Advice, Day
from poblrm.conduct.history.past_advice import days_of
from poblrm.conduct.recommendation import Arm
from poblrm.conduct.replay import answers, choices
from poblrm.decision import Policy
from poblrm.decision.remembering import remembering_fit
from poblrm.grid import has_no_drug
from poblrm.methods import Design
from poblrm.project import Project
from poblrm.trial import Cohort, States, Stop, joined
from poblrm.values import listed

_MUCH_MORE_TOXIC = 0.15
_STOPPED = "The design had stopped"
_WOULD_STOP = "On the present data, the design would have stopped"


def past_advice(policy: Policy, history: Sequence[States]) -> list[Advice]:
    """`history` holds the state before each of the project's cohorts, and after the last."""
    if len(history) < 2:
        return []
    before = joined(history[:-1])
    fit = remembering_fit(policy, before)
    allowed = answers(policy, before, fit, fine=False)
    stops = [choice.stop for choice in choices(policy, before, fit, fine=False)]
    return [
        Advice(() if stop else tuple(sorted(arm for arm in arms if arm is not None)), stop)
        for arms, stop in zip(allowed, stops, strict=True)
    ]


def departures(project: Project, advice: Sequence[Advice]) -> Iterator[str]:
    """`advice` is the design's on the present data, which nobody need ever have seen."""
    cohorts, planned = project.conduct.cohorts, project.trial.sample_size
    found: dict[str, list[str]] = {}
    stops: dict[str, tuple[int, Stop]] = {}
    unsettled = False
    for index, (cohort, day) in enumerate(zip(cohorts, days_of(project), strict=True)):
        # On part of the outcomes, the design says nothing that a cohort could be held to.
        now = None if unsettled else advice[index]
        unsettled = unsettled or bool(cohort.waiting)
        if cohort.backfill:
            continue
        for words in _charges(cohort, day, now):
            found.setdefault(words, []).append(str(index + 1))
        for words, said in ((_STOPPED, day.advice(cohort.combination)), (_WOULD_STOP, now)):
            if said and said.stop:
                stops.setdefault(words, (index, said.stop))
    for words, numbers in found.items():
        noun, was = ("cohorts", "were") if numbers[1:] else ("cohort", "was")
        text = words.format(cohorts=f"{noun} {listed(numbers, 12)}", was=was)
        yield text[0].upper() + text[1:]
    if stops:
        words = _STOPPED if _STOPPED in stops else _WOULD_STOP
        index, stop = stops[words]
        yield (
            f"{words} the trial after cohort {index} ({stop.label.lower()}). "
            "The later cohorts are counted all the same."
        )
    if (enrolled := sum(cohort.patients for cohort in cohorts if not cohort.backfill)) > planned:
        yield f"{enrolled} patients have been evaluated, and the plan was {planned}."


def _charges(cohort: Cohort, day: Day, now: Advice | None) -> Iterator[str]:
    """Sentences about `{cohorts}`."""
    given, decided = cohort.combination, day.decided
    if (then := day.advice(given)) is None:
        if now and not now.stop and given not in now.combinations:
            yield (
                "The record does not hold the advice of the day for {cohorts}. On the present "
                "data, the design would have advised another combination."
            )
    elif then.wait:
        yield "{cohorts} {was} entered while the advice was to wait for pending outcomes."
    elif not then.stop and given not in then.combinations:
        if not decided and any(given in each.combinations for each in day.earlier):
            yield "{cohorts} {was} given what had been recommended before the advice changed."
        else:
            yield "{cohorts} {was} not given the recommended combination."
    if decided and decided.stop:
        yield "{cohorts} {was} entered after the committee had decided to stop."
    elif decided and decided.combination != given:
        yield "{cohorts} {was} not given the combination that the committee had chosen."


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
