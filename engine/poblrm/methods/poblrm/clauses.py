"""The POBLRM in a protocol's words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from poblrm.methods.model import PseudoPrior
from poblrm.methods.ordered.design import MARGINAL_SCORE, SAME_POSTERIOR
from poblrm.methods.priors import NORMAL_TEXT
from poblrm.trial import Setup
from poblrm.values import Clause, number

if TYPE_CHECKING:
    from poblrm.methods.poblrm.design import PoblrmDesign


def curve_clauses(design: "PoblrmDesign", setup: Setup) -> Iterator[Clause]:
    yield Clause("logit ψ(r) = θ₁ + θ₂ d(r)", formula=True)
    yield Clause("d(r) = (logit p(r) − μ₁) / exp(μ₂ + σ₂² / 2)", formula=True)
    by_mode, by_aic = design.estimate == "pseudo-mode", design.ordering_selection == "aic"
    idle = (
        "As the pseudo prior is given directly, and is used throughout, these four values have "
        "no effect on any decision."
        if design.pseudo_prior and by_mode and by_aic
        else "μ₂ cancels out, and has no effect on any decision."
    )
    yield Clause(f"{NORMAL_TEXT} Here {design.prior.text}. {idle}", "Normal prior.")
    if not (by_mode or by_aic):
        return
    counts = design.pseudo_counts(setup.grid)
    y1, n1, y2, n2 = (number(each) if design.pseudo_prior else f"{each:.4g}" for each in counts)
    origin = (
        "These values are given directly."
        if design.pseudo_prior
        else "At each end, y DLTs in n patients are such that Beta(y, n − y) is closest, in "
        "Kullback–Leibler divergence, to the normal prior’s distribution of the toxicity there. "
        "They are shown to four significant figures, and are used unrounded."
    )
    yield Clause(
        f"Two pseudo cohorts express the prior as data: {y1} DLTs in {n1} patients in position 1, "
        f"and {y2} DLTs in {n2} patients in position {setup.grid.size}. {origin}",
        "Pseudo prior.",
    )


def score_text(design: "PoblrmDesign") -> str:
    if design.ordering_selection != "aic":
        return f"{MARGINAL_SCORE} under the normal prior"
    return (
        "the logarithm of its prior probability plus the maximised log-likelihood of the model, "
        "fitted to the data and both pseudo cohorts with θ₂ held at zero or above. Among "
        "orderings of equal prior probability, this ranks them as Akaike’s criterion (AIC) does"
    )


def estimates_text(design: "PoblrmDesign", setup: Setup) -> str:
    if design.estimate == "normal-mean":
        return (
            "The posterior means of θ₁ and θ₂, from the normal prior and the trial’s data alone, "
            f"are put into the model. {SAME_POSTERIOR}"
        )
    flat = (
        "every estimated excess is zero, and the admissible arm in the highest position is chosen"
        if setup.trial.excess
        else "all arms have the same estimate. The admissible arm in the lowest position is then "
        "chosen if that estimate is at or above the target, and otherwise the one in the highest"
    )
    return (
        "The estimates are those of the model’s maximum likelihood fit to the data and both "
        "pseudo cohorts, with θ₂ held at zero or above. Intervals and probabilities come from that "
        f"likelihood, with a flat prior over θ₁ and θ₂ > 0. If the fitted θ₂ is zero, {flat}."
    )


def pseudo_words(design: "PoblrmDesign", counts: PseudoPrior) -> str:
    low_dlts, low, high_dlts, high = map(_count, counts)
    uses = {
        ("aic", "normal-mean"): "It is used to choose the ordering.",
        ("aic", "pseudo-mode"): "It is used to choose the ordering, and for the estimates.",
        ("marginal-likelihood", "pseudo-mode"): "It is used for the estimates.",
        ("marginal-likelihood", "normal-mean"): "This design does not use it.",
    }
    return (
        f"The {'typed' if design.pseudo_prior else 'matched'} pseudo prior is worth {low} patients "
        f"({low_dlts} with a DLT) at the lowest combination, and {high} ({high_dlts} with a DLT) "
        f"at the highest. {uses[design.ordering_selection, design.estimate]}"
    )


def _count(value: float) -> str:
    return f"{value:,.1f}" if value >= 1 else f"{value:.2g}"
