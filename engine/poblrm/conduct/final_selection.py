"""What a committee should know about the combination that is selected at the end of a trial.

An *arm* is a combination or the control, and is *open* if no rule bars it. The target *band* is a
range of toxicity round the target. The *deciding* figures may be under one ordering of the
combinations, and the *averaged* ones are over all the orderings. An arm's counts are *high* with
two dose-limiting toxicities (DLTs) or more, at a rate at which BOIN would step down.

The constants below are this program's own choices. They decide what is said, and never which
combination is selected.
"""

from collections.abc import Iterator, Sequence

from poblrm.conduct.explanation.orderings import warned_either_way
from poblrm.conduct.own_counts import Yardstick, counts_in_words
from poblrm.conduct.recommendation import Arm
from poblrm.grid import CONTROL
from poblrm.methods import Band, limit_words
from poblrm.trial import Setup, Stop, Trial
from poblrm.values import patients

_SHARE_OF_SELECTED = 0.5
"""Another arm may as well be on target with this share of the selected one's chance of the band."""
_LEAST_CHANCE = 0.05
"""It must also have this chance of the band, however small the selected arm's is."""
_MORE_LIKELY_THAN_NOT = 0.5
_ENOUGH_PATIENTS = 6
"""A selection that rests on fewer patients gets a warning. It is two usual cohorts of three."""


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
    setup: Setup, band: Band, arms: Sequence[Arm], selected: Arm, stop: Stop
) -> Iterator[str]:
    """Warn of a selection that is too low, too toxic, or based on too few patients.

    Where one ordering decides, it is enough that the average over the orderings finds it so.
    """
    if selected.combination == CONTROL:
        return
    trial = setup.trial
    yardstick = Yardstick(trial, arms)
    if _has_too_many_dlts(yardstick, selected, stop):
        whose = "The trial ends early, and its" if stop == Stop.ENOUGH_AT_ARM else "The"
        yield (
            f"{whose} selection may be too toxic: {counts_in_words(selected)} there had a DLT, "
            f"which is well over {yardstick.words}."
        )
    else:
        averaged = [arm.on_average for arm in arms]
        yield from warned_either_way(
            _too_low(setup, band, arms, selected), _too_low(setup, band, averaged, selected)
        )
        yield from warned_either_way(
            _too_toxic(trial, band, selected), _too_toxic(trial, band, selected.on_average)
        )
    if not selected.patients:
        yield "No evaluable patient was given the selected combination."
    elif selected.patients < _ENOUGH_PATIENTS:
        yield f"The selection rests on only {patients(selected.patients)} at that combination."


def _has_too_many_dlts(yardstick: Yardstick, selected: Arm, stop: Stop) -> bool:
    """Return whether the selected arm's own counts speak against it.

    High counts do so when a rule ends the trial. When it ends only for reaching its planned size,
    they must also be half of the patients or clearly over the target.
    """
    if not yardstick.is_high(selected):
        return False
    half = 2 * selected.dlts >= selected.patients
    return stop != Stop.SAMPLE_SIZE or half or yardstick.is_clearly_over(selected)


def _too_low(setup: Setup, band: Band, arms: Sequence[Arm], selected: Arm) -> Iterator[str]:
    """Warn if no tried combination, eliminated ones aside, is estimated to reach the band.

    The target is said never to have been reached only if the counts agree.
    """
    trial = setup.trial
    tried = [
        arm
        for arm in arms[setup.first :]
        if arm.patients or arm.combination == selected.combination
    ]
    # An eliminated combination's estimate says nothing of what could have been selected.
    figures = [arm.on_scale(excess=trial.excess) for arm in tried if not arm.eliminated]
    if not all(figure and figure.estimate < band[0] for figure in figures):
        return
    too_low = f"an estimated {trial.scale} below {limit_words(band[0])}"
    yardstick = Yardstick(trial, arms)
    toxic = [arm for arm in tried if yardstick.is_reached(arm) or (arm.patients and arm.eliminated)]
    if not toxic:
        yield (
            f"The target was never reached: every combination that was tried has {too_low}. The "
            "selection is not a maximum tolerated dose."
        )
        return
    worst = max(toxic, key=lambda arm: (arm.dlts / arm.patients, arm.patients))
    yield (
        f"The selection may be below the target, with {too_low}. But {counts_in_words(worst)} on "
        f"{setup.name_of(worst.combination)} had a DLT, so higher doses cannot be taken to be safe."
    )


def _too_toxic(trial: Trial, band: Band, selected: Arm) -> Iterator[str]:
    """Warn if the selected arm is more likely than not to lie above the band."""
    if selected.bands.over > _MORE_LIKELY_THAN_NOT:
        yield (
            f"The selection may be too toxic: the probability that its {trial.scale} is above "
            f"{limit_words(band[1])} is {selected.bands.over:.3f}."
        )
