"""What a committee should know about the final selection."""

from collections.abc import Iterator, Sequence

from poblrm.conduct.recommendation import Arm
from poblrm.grid import CONTROL
from poblrm.trial import Trial
from poblrm.values import patients

_SHARE = 0.5
_LEAST = 0.05
_ENOUGH_PATIENTS = 6


def also_on_target(arms: Sequence[Arm], selected: Arm) -> list[int]:
    """The open arms that are at least half as likely to lie in the band, the likeliest first.

    None of them is more likely than not to lie above it.
    """
    least = max(_SHARE * selected.bands.within, _LEAST)
    found = [
        arm
        for arm in arms
        if arm is not selected
        and arm.admissible
        and arm.bands.within >= least
        and arm.bands.over <= 0.5
    ]
    return [arm.combination for arm in sorted(found, key=lambda arm: -arm.bands.within)]


def ending_warnings(
    trial: Trial, band: tuple[float, float], arms: Sequence[Arm], selected: Arm
) -> Iterator[str]:
    if selected.combination == CONTROL:
        return
    tried = [
        arm for arm in arms if arm.combination != CONTROL and (arm.patients or arm is selected)
    ]
    figures = (arm.excess if trial.excess else arm.toxicity for arm in tried)
    if all(each and each.estimate < band[0] for each in figures):
        yield (
            f"The target was never reached: every combination that was tried has an estimated "
            f"{trial.scale} below {band[0]:g}. The selection is not a maximum tolerated dose."
        )
    elif selected.bands.over > 0.5:
        yield (
            f"The selection may be too toxic: the probability that its {trial.scale} is above "
            f"{band[1]:g} is {selected.bands.over:.3f}."
        )
    if not selected.patients:
        yield "No evaluable patient was given the selected combination."
    elif selected.patients < _ENOUGH_PATIENTS:
        yield f"The selection rests on only {patients(selected.patients)} at that combination."
