"""What a committee should know about the combination that is selected at the end of a trial."""

from collections.abc import Iterator, Sequence

from poblrm.conduct.explanation.orderings import warned_either_way
from poblrm.conduct.recommendation import Arm
from poblrm.grid import CONTROL
from poblrm.methods import Band, limit_words
from poblrm.trial import Trial
from poblrm.values import patients

_SHARE_OF_SELECTED = 0.5
_LEAST_CHANCE = 0.05
_MORE_LIKELY_THAN_NOT = 0.5
_ENOUGH_PATIENTS = 6


def also_on_target(arms: Sequence[Arm], selected: Arm) -> list[int]:
    """Return the other arms that may as well be on target, the likeliest first.

    They are open, at least half as likely as the selected arm to lie in the target band, and not
    likely to lie above it, whether by the deciding figures or by the averaged ones.
    """
    least = max(_SHARE_OF_SELECTED * selected.bands.within, _LEAST_CHANCE)
    rivals = [
        arm
        for arm in arms
        if arm is not selected
        and arm.admissible
        and arm.bands.within >= least
        and max(arm.bands.over, arm.averaged.bands.over) <= _MORE_LIKELY_THAN_NOT
    ]
    return [arm.combination for arm in sorted(rivals, key=lambda arm: -arm.bands.within)]


def selection_warnings(
    trial: Trial, band: Band, arms: Sequence[Arm], selected: Arm
) -> Iterator[str]:
    """Warn of a selection that is too low, too toxic, or based on too few patients.

    Where one ordering decides, it is enough that the average over the orderings finds it so.
    """
    if selected.combination == CONTROL:
        return
    averaged = [arm.on_average for arm in arms]
    yield from warned_either_way(
        _too_low(trial, band, arms, selected), _too_low(trial, band, averaged, selected)
    )
    yield from warned_either_way(
        _too_toxic(trial, band, selected), _too_toxic(trial, band, selected.on_average)
    )
    if not selected.patients:
        yield "No evaluable patient was given the selected combination."
    elif selected.patients < _ENOUGH_PATIENTS:
        yield f"The selection rests on only {patients(selected.patients)} at that combination."


def _too_low(trial: Trial, band: Band, arms: Sequence[Arm], selected: Arm) -> Iterator[str]:
    tried = [
        arm
        for arm in arms
        if arm.combination != CONTROL and (arm.patients or arm.combination == selected.combination)
    ]
    figures = [arm.on_scale(excess=trial.excess) for arm in tried]
    if all(figure and figure.estimate < band[0] for figure in figures):
        yield (
            "The target was never reached: every combination that was tried has an estimated "
            f"{trial.scale} below {limit_words(band[0])}. The selection is not a maximum tolerated "
            "dose."
        )


def _too_toxic(trial: Trial, band: Band, selected: Arm) -> Iterator[str]:
    if selected.bands.over > _MORE_LIKELY_THAN_NOT:
        yield (
            f"The selection may be too toxic: the probability that its {trial.scale} is above "
            f"{limit_words(band[1])} is {selected.bands.over:.3f}."
        )
