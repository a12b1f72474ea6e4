"""A design's rules, as the arrays that the kernels take. Arms are indices into `Project.arms`."""

from functools import lru_cache

import numpy as np
from scipy.special import betaincc

from poblrm import limits
from poblrm.arrays import Flags, Floats, Ints
from poblrm.decision.kernels.states import Memory
from poblrm.decision.kernels.verdicts import Settings
from poblrm.methods.model import Tails
from poblrm.project.project import Project
from poblrm.rules.settings import Rules

ELIMINATION_PATIENTS = 3
# What-if cohorts may be added to a trial that is already at the limit.
_PATIENTS = np.arange(4 * limits.PATIENTS + 1)


def memory_of(project: Project, rules: Rules) -> Memory:
    trial = project.trial
    probability = rules.eliminate.probability if rules.eliminate else None
    return Memory(
        target=trial.target,
        excess=trial.excess,
        coherent=rules.coherent,
        eliminates=rules.eliminate is not None,
        eliminating_dlts=_eliminating_dlts(trial.target, probability),
        first_combination=project.arms.index(1),
        above=_by_arm(project, project.grid.below, from_control=True),
    )


def settings_of(project: Project, rules: Rules, positions: Ints | None) -> Settings:
    trial = project.trial
    return Settings(
        target=trial.target,
        excess=trial.excess,
        sample_size=trial.sample_size,
        start=project.arms.index(trial.start),
        first_combination=project.arms.index(1),
        above=_by_arm(project, project.grid.below, from_control=True),
        no_skipping=rules.no_skipping,
        within_a_step=_by_arm(project, project.grid.rises <= 1, from_control=False),
        select_tried_only=rules.select_tried_only,
        overdose_probability=rules.overdose.probability if rules.overdose else 1.0,
        overdose_tails=project.grid.size if rules.overdose else 0,
        stop_probability=rules.stop_lowest.probability if rules.stop_lowest else 1.0,
        positions=np.empty((0, 0), np.int64) if positions is None else positions,
    )


def tails_of(project: Project, rules: Rules) -> Tails:
    """The overdose rule's questions, then `stop_lowest`'s."""
    questions: list[tuple[int, float]] = []
    if rules.overdose:
        questions += [(each + 1, rules.overdose.limit) for each in range(project.grid.size)]
    if rules.stop_lowest:
        questions += [(each, project.trial.target) for each in project.grid.lowest]
    arms = np.array([project.arms.index(combination) for combination, _ in questions], np.int64)
    return Tails(arms, np.array([limit for _, limit in questions]), project.trial.excess)


def beta_exceedance(patients: Ints | int, dlts: Ints | int, target: float) -> Floats:
    """P(toxicity > target) under Beta(1 + y, 1 + n - y)."""
    return np.asarray(betaincc(1 + dlts, 1 + patients - dlts, target))


@lru_cache(maxsize=16)
def _eliminating_dlts(target: float, probability: float | None) -> Ints:
    spared, eliminated = np.full(len(_PATIENTS), -1), _PATIENTS + 1
    if probability is None:
        return eliminated
    while (eliminated - spared > 1).any():
        middle = np.maximum((spared + eliminated) // 2, 0)
        # The comparison is strict, and 1 - 0.5^4 > 0.9375 must not hang on rounding.
        out = beta_exceedance(_PATIENTS, middle, target) > probability + 1e-12
        spared, eliminated = np.where(out, spared, middle), np.where(out, middle, eliminated)
    return np.where(_PATIENTS < ELIMINATION_PATIENTS, _PATIENTS + 1, eliminated)


def _by_arm(project: Project, pairs: Flags, *, from_control: bool) -> Flags:
    first = project.arms.index(1)
    padded = np.pad(pairs, (first, 0))
    padded[:first, first:] = from_control
    return np.ascontiguousarray(padded)
