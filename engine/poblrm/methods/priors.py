"""Skeletons and prior distributions."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import AfterValidator, Discriminator, Field, Tag

from poblrm import limits
from poblrm.errors import Problem
from poblrm.values.messages import branch
from poblrm.values.value import Number, Probability, Value


def _sigma(value: float) -> float:
    if not limits.SIGMA_MIN <= value <= limits.SIGMA_MAX:
        raise ValueError(
            f"must be a standard deviation from {limits.SIGMA_MIN:g} to {limits.SIGMA_MAX:g}, "
            f"not {value:g}"
        )
    return value


Sigma = Annotated[Number, AfterValidator(_sigma)]
Mu = Annotated[Number, Field(ge=-limits.MU_MAX, le=limits.MU_MAX)]
PriorToxicity = Annotated[Probability, Field(ge=limits.SKELETON_MIN, le=1 - limits.SKELETON_MIN)]


class Spacing(Value):
    """An equally spaced skeleton."""

    first: PriorToxicity
    spacing: Annotated[Number, Field(ge=limits.SKELETON_MIN, lt=1)]


Skeleton = Annotated[
    Annotated[Spacing, Tag(branch("spaced"))]
    | Annotated[tuple[PriorToxicity, ...], Tag(branch("typed"))],
    Discriminator(lambda data: branch("typed" if isinstance(data, list | tuple) else "spaced")),
]


def skeleton_values(skeleton: Skeleton, size: int) -> tuple[float, ...]:
    if isinstance(skeleton, Spacing):
        return tuple(round(skeleton.first + rank * skeleton.spacing, 12) for rank in range(size))
    return skeleton


def skeleton_fault(skeleton: Skeleton, size: int) -> str | None:
    """Why the skeleton does not suit `size` doses, if it does not."""
    values = skeleton_values(skeleton, size)
    if len(values) != size:
        return f"has {len(values)} values, and needs {size}"
    if values[-1] > 1 - limits.SKELETON_MIN:
        return f"reaches {values[-1]:g} at position {size}, and must stay below 1"
    for rank in range(1, size):
        if round(values[rank] - values[rank - 1], 12) < limits.SKELETON_MIN:
            return f"must increase, but {values[rank]:g} follows {values[rank - 1]:g}"
    return None


class NormalPrior(Value):
    """theta1 ~ N(mu1, sigma1^2) and log theta2 ~ N(mu2, sigma2^2)."""

    mu1: Mu
    mu2: Mu
    sigma1: Sigma
    sigma2: Sigma


class PowerPrior(Value):
    """a ~ N(0, sigma^2), for toxicity = skeleton ^ exp(a)."""

    sigma: Sigma


class InteractionPrior(Value):
    """zeta ~ N(mu, sigma^2)."""

    mu: Mu
    sigma: Sigma


PseudoPrior = tuple[Number, Number, Number, Number]
"""DLTs and patients of the pseudo cohort at the lowest combination, then at the highest."""


def pseudo_prior_problems(pseudo: PseudoPrior) -> Iterator[Problem]:
    least = limits.PSEUDO_COUNT_MIN
    for at in (0, 2):
        dlts, patients = pseudo[at : at + 2]
        if dlts < least:
            yield Problem(("pseudo_prior", at), f"needs at least {least:g} DLTs, not {dlts:g}")
        elif round(patients - dlts, 12) < least:
            cause = f"needs at least {least:g} more patients than DLTs ({dlts:g}), not {patients:g}"
            yield Problem(("pseudo_prior", at + 1), cause)
        elif patients > limits.PATIENTS:
            yield Problem(("pseudo_prior", at + 1), f"must be at most {limits.PATIENTS:,} patients")
