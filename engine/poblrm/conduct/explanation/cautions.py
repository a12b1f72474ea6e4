"""Warnings about advice that follows the design, and yet should make a committee pause.

An *arm* is a combination or the control. A design may decide under one *ordering* of the
combinations by toxicity, and some warnings compare that with the average over all its orderings. On
the *excess* scale, the target is for an arm's toxicity less the control's.
"""

from collections.abc import Iterator, Sequence

from poblrm.conduct.explanation.against_counts import (
    backfill_warnings,
    control_warnings,
    estimate_warnings,
    move_warnings,
)
from poblrm.conduct.explanation.orderings import warned_either_way
from poblrm.conduct.recommendation import Arm
from poblrm.decision import Policy, greatest_fall
from poblrm.grid import CONTROL, has_no_drug
from poblrm.methods import Design
from poblrm.trial import Stop

_MUCH_MORE_TOXIC = 0.15
"""A control that is estimated to be this much above its prior toxicity, or less, gets no warning.
It is this program's own choice, and changes no advice."""


def cautions(
    policy: Policy, arms: Sequence[Arm], combination: int | None, stop: Stop | None
) -> Iterator[str]:
    """Yield the warnings about the model's estimates, and about the advised `combination`.

    `combination` is None if nothing is advised, and `stop` is None if the trial goes on.
    """
    setup = policy.setup
    if not (stop and stop.for_toxicity):
        yield from control_warnings(setup, arms)
    if combination is not None and combination != CONTROL and not stop:
        yield from backfill_warnings(policy.project.conduct.cohorts)
        yield from move_warnings(setup, policy.project.conduct.cohorts, arms, combination)
    yield from estimate_warnings(setup, arms)
    if not policy.model.is_monotone:
        fall = greatest_fall(setup, [arm.toxicity.estimate for arm in arms])
        if fall:
            yield (
                f"The model {fall.words(setup.grid)}. Do not rely on its estimates for the higher "
                "doses."
            )
    if combination is None or combination == CONTROL:
        return
    chosen = arms[setup.arms.index(combination)]
    if has_no_drug(setup.grid, setup.grid.cells[combination - 1]):
        yield "That combination holds no drug at all. Leave it out of the grid."
    yield from _overdose_on_average(policy.design, chosen)
    if setup.trial.excess:
        yield from warned_either_way(
            _toxic_control(policy.design, arms[CONTROL], chosen),
            _toxic_control(policy.design, arms[CONTROL].on_average, chosen.on_average),
        )


def _overdose_on_average(design: Design, chosen: Arm) -> Iterator[str]:
    """Warn if overdose control passes the arm under the selected ordering, but not on average."""
    rule = design.rules.overdose
    if rule and chosen.p_overdose <= rule.probability < chosen.averaged.p_overdose:
        yield (
            f"Averaged over the orderings, its risk of an overdose is "
            f"{chosen.averaged.p_overdose:.3f}, and the rule allows {rule.probability:g}. It is "
            "open because the rule goes by the most probable ordering, under which it is "
            f"{chosen.p_overdose:.3f}."
        )


def _toxic_control(design: Design, control: Arm, chosen: Arm) -> Iterator[str]:
    """Warn of a control so toxic that an excess on target would mean a very toxic combination."""
    expected = design.control_toxicity
    if expected and control.toxicity.estimate > expected + _MUCH_MORE_TOXIC:
        yield (
            f"The control's toxicity is estimated at {control.toxicity.estimate:.2f}, against a "
            f"prior value of {expected:g}. The target limits only the excess over it: the "
            "toxicity of the chosen combination itself is estimated at "
            f"{chosen.toxicity.estimate:.2f}."
        )
