"""The Bayesian optimal interval design (BOIN), in the sentences of a protocol.

A *clause* is one statement of the design report. BOIN steps up, stays or steps down by comparing
the current combination's rate of dose-limiting toxicities (DLTs) with two *boundaries*. The small
constants in these sentences restate those of `chooser.py` and `kernels/isotonic.py`, which are
checked against the R package BOIN.
"""

from collections.abc import Iterator

from poblrm.rules import Boundaries
from poblrm.values import Clause, number


def boundary_clauses(name: str, toxicities: tuple[float, float, float]) -> Iterator[Clause]:
    """Yield the design's definition. `toxicities` are the safe, target and toxic ones."""
    safe, target, toxic = map(number, toxicities)
    low, high = Boundaries.of(*toxicities)
    yield Clause(
        f"The design is the {name}. It has no model of how toxicity rises with dose. With the "
        f"target φ = {target}, a toxicity φ₁ = {safe} that is low enough to escalate from, and a "
        f"toxicity φ₂ = {toxic} that is high enough to de-escalate from, its boundaries are:"
    )
    for formula in (
        f"λ₁ = log((1 − φ₁) / (1 − φ)) / log(φ (1 − φ₁) / (φ₁ (1 − φ))) = {low:.6f}",
        f"λ₂ = log((1 − φ) / (1 − φ₂)) / log(φ₂ (1 − φ) / (φ (1 − φ₂))) = {high:.6f}",
    ):
        yield Clause(formula, formula=True)
    yield Clause(
        "A candidate with y DLTs in n patients has the score P(λ₁ < toxicity < λ₂) + 0.0005 n, "
        "under Beta(0.5 + y, 0.5 + n − y). If the current combination is excluded and there is no "
        "candidate, the admissible combination that rises by the fewest levels is taken, and of "
        "those the one that falls by the fewest."
    )


ESTIMATION = (
    Clause(
        "The values (y + 0.05) / (n + 0.1) of all combinations, untried and eliminated ones too, "
        "are fitted by least squares with weights n + 0.1, such that the fit never falls as a "
        "factor rises. This isotonic fit is the estimate. An untried combination has none.",
        "Estimates.",
    ),
    Clause(
        "Once the planned size is reached, 0.00001 times the sum of its levels is added to each "
        "estimate. Of the admissible combinations that were tried, the one that is then closest to "
        "the target is selected. A tie goes to the lowest number.",
        "The final selection.",
    ),
    Clause(
        "Intervals and probabilities come from a combination’s own patients, under "
        "Beta(1 + y, 1 + n − y). A rule acts on such a probability only once n is at least 3.",
        "Intervals.",
    ),
)
"""The clauses on the estimates, the final selection and the intervals. No setting changes them."""


def step_texts(boundaries: Boundaries) -> tuple[str, str]:
    """Return what BOIN does after each cohort: first to estimate, and then to choose."""
    low, high = boundaries
    return (
        "The rate of DLTs is found among all evaluable patients so far at the current combination, "
        "which is the last cohort’s.",
        f"If the rate is at most {low:.3f}, the candidates are the admissible combinations a step "
        f"above. If it is above {high:.3f}, or the combination is eliminated, they are those a "
        "step below. The candidate that is most likely to lie between those two rates is chosen, "
        "with a slight preference for more patients. At any other rate, or with no candidate, the "
        "trial stays, but never on an excluded combination. Once the planned size is reached, the "
        "choice is instead the tried, admissible combination whose estimate is closest to the "
        "target.",
    )
