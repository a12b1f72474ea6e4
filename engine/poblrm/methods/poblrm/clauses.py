"""A design's model, its prior, and how it estimates."""

from collections.abc import Iterator

from poblrm.methods.design import Blrm2Design, Design, PoblrmDesign, PocrmDesign
from poblrm.methods.poblrm.pseudo_prior import pseudo_prior
from poblrm.methods.priors import NormalPrior
from poblrm.project.project import Project
from poblrm.values.clause import Clause, number

MODEL_NAMES = {
    "poblrm": "partial ordering Bayesian logistic regression model (POBLRM)",
    "pocrm": "partial ordering continual reassessment method (POCRM)",
    "blrm2": "two-dimensional Bayesian logistic regression model (2BLRM)",
}

_NORMAL = (
    "θ₁ and log θ₂ are independent and normal, with means μ₁ and μ₂ and standard deviations σ₁ "
    "and σ₂."
)
_MARGINAL = (
    "the logarithm of its prior probability plus that of the marginal likelihood of the data"
)


def model_clauses(project: Project, design: Design) -> Iterator[Clause]:
    """The model and its prior."""
    name = f"The design uses the {MODEL_NAMES[design.model]}"
    if isinstance(design, Blrm2Design):
        yield from _blrm2(project, design, name)
        return
    source = " of Chen and Mozgunov (arXiv 2409.10352)" * isinstance(design, PoblrmDesign)
    control = ""
    if design.control_prior is not None:
        control = f" The control has position 0, with p(0) = {number(design.control_prior)}."
    yield Clause(
        f"{name}{source}. Under a given ordering, the combination in position r takes the "
        f"skeleton value p(r).{control} The toxicity ψ(r) in position r is modelled as:"
    )
    if isinstance(design, PocrmDesign):
        yield Clause("ψ(r) = p(r) ^ exp(a)", formula=True)
        sigma = number(design.prior.sigma)
        yield Clause(f"The prior of a is normal, with mean 0 and standard deviation {sigma}.")
    else:
        yield from _poblrm(project, design)


def estimation_clauses(project: Project, design: Design) -> Iterator[Clause]:
    if isinstance(design, Blrm2Design):
        yield Clause(
            "Each combination’s estimate is the posterior mean of its toxicity. Intervals and "
            "probabilities come from the same posterior. The model needs no orderings."
        )
        return
    several = len(project.orderings) > 1
    if several:
        yield Clause(
            f"Each ordering’s score is {_score(design)}. The ordering with the highest score is "
            "selected. The orderings’ reported probabilities are proportional to exp(score).",
            "Selecting an ordering.",
        )
    text = _estimates(project, design)
    if project.trial.excess:
        text += " An arm’s estimated excess toxicity is its estimate less the control’s."
    if several:
        text += " Estimates, intervals and probabilities all take the selected ordering as true."
    yield Clause(text, "Estimates." * several)


def _poblrm(project: Project, design: PoblrmDesign) -> Iterator[Clause]:
    yield Clause("logit ψ(r) = θ₁ + θ₂ d(r)", formula=True)
    yield Clause("d(r) = (logit p(r) − μ₁) / exp(μ₂ + σ₂² / 2)", formula=True)
    by_mode, by_aic = design.estimate == "pseudo-mode", design.ordering_selection == "aic"
    idle = (
        "As the pseudo prior is given directly, and is used throughout, these four values have "
        "no effect on any decision."
        if design.pseudo_prior and by_mode and by_aic
        else "μ₂ cancels out, and has no effect on any decision."
    )
    yield Clause(f"{_NORMAL} Here {_normal(design.prior)}. {idle}", "Normal prior.")
    if not (by_mode or by_aic):
        return
    counts = pseudo_prior(design, project.grid.size)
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
        f"and {y2} DLTs in {n2} patients in position {project.grid.size}. {origin}",
        "Pseudo prior.",
    )


def _normal(prior: NormalPrior) -> str:
    values = (prior.mu1, prior.mu2, prior.sigma1, prior.sigma2)
    return "μ₁ = {}, μ₂ = {}, σ₁ = {} and σ₂ = {}".format(*map(number, values))


def _blrm2(project: Project, design: Blrm2Design, name: str) -> Iterator[Clause]:
    first, second = (factor.name for factor in project.grid.factors)
    yield Clause(
        f"{name}. Agent A is {first}, and agent B is {second}. Each has its own skeleton p, "
        "parameters and prior. Given alone at its level i, an agent has a standardised dose d(i) "
        "and odds of a DLT o(i):"
    )
    yield Clause("d(i) = (logit p(i) − μ₁) / exp(μ₂ + σ₂² / 2)", formula=True)
    yield Clause("o(i) = exp(θ₁ + θ₂ d(i))", formula=True)
    yield Clause("With A at level i and B at level j, the odds of a DLT are:")
    yield Clause("(oA(i) + oB(j) + oA(i) oB(j)) × exp(ζ dA(i) dB(j))", formula=True)
    a, b = (_normal(agent.prior) for agent in design.agents)
    yield Clause(
        f"For each agent, {_NORMAL} For agent A, {a}. For agent B, {b}. The interaction ζ is "
        f"normal, with mean {number(design.interaction.mu)} and standard deviation "
        f"{number(design.interaction.sigma)}. All five parameters are independent.",
        "Prior.",
    )


def _score(design: PoblrmDesign | PocrmDesign) -> str:
    if isinstance(design, PocrmDesign):
        return f"{_MARGINAL} under the prior of a"
    if design.ordering_selection != "aic":
        return f"{_MARGINAL} under the normal prior"
    return (
        "the logarithm of its prior probability plus the maximised log-likelihood of the model, "
        "fitted to the data and both pseudo cohorts with θ₂ held at zero or above. Among "
        "orderings of equal prior probability, this ranks them as Akaike’s criterion (AIC) does"
    )


def _estimates(project: Project, design: PoblrmDesign | PocrmDesign) -> str:
    same = "Intervals and probabilities come from the same posterior."
    if isinstance(design, PocrmDesign):
        return f"The posterior mean of a is put into the model. {same}"
    if design.estimate == "normal-mean":
        return (
            "The posterior means of θ₁ and θ₂, from the normal prior and the trial’s data alone, "
            f"are put into the model. {same}"
        )
    flat = (
        "every estimated excess is zero, and the admissible arm in the highest position is chosen"
        if project.trial.excess
        else "all arms have the same estimate. The admissible arm in the lowest position is then "
        "chosen if that estimate is at or above the target, and otherwise the one in the highest"
    )
    return (
        "The estimates are those of the model’s maximum likelihood fit to the data and both "
        "pseudo cohorts, with θ₂ held at zero or above. Intervals and probabilities come from that "
        f"likelihood, with a flat prior over θ₁ and θ₂ > 0. If the fitted θ₂ is zero, {flat}."
    )
