"""The POBLRM in words, for a protocol and for the picture of its prior.

The design passes in the facts, and these functions only word them. The *pseudo prior* is two
imaginary cohorts, at the lowest and the highest position of an ordering. It is either *typed* by
the user, or *matched* to the normal prior by the program.
"""

from poblrm.methods.model import PseudoPrior
from poblrm.methods.ordered.design import MARGINAL_SCORE, SAME_POSTERIOR
from poblrm.methods.poblrm.fitting import Fitting
from poblrm.methods.priors import NORMAL_TEXT, NormalPrior
from poblrm.values import Clause, number

FORMULAS = (
    Clause("logit ψ(r) = θ₁ + θ₂ d(r)", formula=True),
    Clause("d(r) = (logit p(r) − μ₁) / exp(μ₂ + σ₂² / 2)", formula=True),
)

_PSEUDO_PRIOR_USES = {
    Fitting("normal-mean", "aic"): "It is used to choose the ordering.",
    Fitting("pseudo-mode", "aic"): "It is used to choose the ordering, and for the estimates.",
    Fitting("pseudo-mode", "marginal-likelihood"): "It is used for the estimates.",
    Fitting("normal-mean", "marginal-likelihood"): "This design does not use it.",
}


def normal_prior_clause(prior: NormalPrior, *, has_effect: bool) -> Clause:
    """Return the clause that gives the normal prior, and says which values have no effect."""
    if has_effect:
        remark = "μ₂ cancels out, and has no effect on any decision."
    else:
        remark = (
            "As the pseudo prior is given directly, and is used throughout, these four values have "
            "no effect on any decision."
        )
    return Clause(f"{NORMAL_TEXT} Here {prior.text}. {remark}", "Normal prior.")


def pseudo_prior_clause(counts: PseudoPrior, combinations: int, *, typed: bool) -> Clause:
    """Return the clause that gives the two pseudo cohorts, and says where they come from."""
    if typed:
        texts = [number(count) for count in counts]
        origin = "These values are given directly."
    else:
        texts = [f"{count:.4g}" for count in counts]
        origin = (
            "At each end, y DLTs in n patients are such that Beta(y, n − y) is closest, in "
            "Kullback–Leibler divergence, to the normal prior’s distribution of the toxicity "
            "there. They are shown to four significant figures, and are used unrounded."
        )
    low_dlts, low_patients, high_dlts, high_patients = texts
    return Clause(
        f"Two pseudo cohorts express the prior as data: {low_dlts} DLTs in {low_patients} patients "
        f"in position 1, and {high_dlts} DLTs in {high_patients} patients in position "
        f"{combinations}. {origin}",
        "Pseudo prior.",
    )


def score_text(fitting: Fitting) -> str:
    """Return the words that complete "Each ordering's score is ..."."""
    if not fitting.by_aic:
        return f"{MARGINAL_SCORE} under the normal prior"
    return (
        "the logarithm of its prior probability plus the maximised log-likelihood of the model, "
        "fitted to the data and both pseudo cohorts with θ₂ held at zero or above. Among "
        "orderings of equal prior probability, this ranks them as Akaike’s criterion (AIC) does"
    )


def estimates_text(fitting: Fitting, *, excess: bool) -> str:
    """Return the sentences that say how the estimates and their intervals are made.

    `excess` says that the target is a toxicity less the control's.
    """
    if not fitting.by_mode:
        return (
            "The posterior means of θ₁ and θ₂, from the normal prior and the trial’s data alone, "
            f"are put into the model. {SAME_POSTERIOR}"
        )
    if excess:
        if_flat = (
            "every estimated excess is zero, and the admissible arm in the highest position is "
            "chosen"
        )
    else:
        if_flat = (
            "all arms have the same estimate. The admissible arm in the lowest position is then "
            "chosen if that estimate is at or above the target, and otherwise the one in the "
            "highest"
        )
    return (
        "The estimates are those of the model’s maximum likelihood fit to the data and both "
        "pseudo cohorts, with θ₂ held at zero or above. Intervals and probabilities come from that "
        f"likelihood, with a flat prior over θ₁ and θ₂ > 0. If the fitted θ₂ is zero, {if_flat}."
    )


def pseudo_prior_caption(counts: PseudoPrior, fitting: Fitting, *, typed: bool) -> str:
    """Return what the pseudo prior is worth in patients, and what the design uses it for."""
    low_dlts, low_patients, high_dlts, high_patients = map(_rounded_count, counts)
    kind = "typed" if typed else "matched"
    return (
        f"The {kind} pseudo prior is worth {low_patients} patients ({low_dlts} with a DLT) at the "
        f"lowest combination, and {high_patients} ({high_dlts} with a DLT) at the highest. "
        f"{_PSEUDO_PRIOR_USES[fitting]}"
    )


def _rounded_count(count: float) -> str:
    """Return a fractional count to one decimal, or to two figures if it is below 1."""
    return f"{count:,.1f}" if count >= 1 else f"{count:.2g}"
