"""The POBLRM's values, its starting prior and its fields."""

from collections.abc import Iterable, Iterator
from typing import Literal, Self

from poblrm import limits
from poblrm.errors import Problem
from poblrm.grid import Grid
from poblrm.methods import priors
from poblrm.methods.model import Model, PseudoPrior
from poblrm.methods.ordered.design import SKELETON_PARAMETERS, OrderedDesign, starting_skeleton
from poblrm.methods.poblrm.clauses import curve_clauses, estimates_text, pseudo_words, score_text
from poblrm.methods.prior_view import PriorView, PseudoView
from poblrm.methods.skeleton import skeleton_values
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, FormField

_MUS = (-1.0, 0.0, 1.0, 2.0, 3.0, 4.0)
_NORMAL = priors.normal_parameters(
    ("prior",), (-3.0, -2.0, *_MUS[:-1]), _MUS, priors.SIGMAS, priors.SIGMAS
)
_ESTIMATE = FormField(
    ("estimate",),
    "Estimate",
    "Posterior mean: the curve at the posterior means of its parameters, under the normal prior.\n"
    "Pseudo-prior mode: the logistic fit to the data and the two pseudo cohorts.\n"
    "Switching calls for a new calibration.",
    "choice",
    [("normal-mean", "Posterior mean"), ("pseudo-mode", "Pseudo-prior mode")],
    caution='A prior that suits one estimate can do badly with the other: calibrate "{}" again.',
)
_SELECTION = FormField(
    ("ordering_selection",),
    "Ordering selection",
    "AIC: the ordering whose logistic curve best fits the data and the pseudo cohorts.\n"
    "Marginal likelihood: the ordering under which the data are likeliest, averaged over the "
    "normal prior.\nBoth take in the orderings' prior weights.",
    "choice",
    [("aic", "AIC"), ("marginal-likelihood", "Marginal likelihood")],
)


class PoblrmDesign(OrderedDesign):
    model: Literal["poblrm"] = "poblrm"
    prior: priors.NormalPrior
    pseudo_prior: PseudoPrior | None = None
    """Typed. None means that it is matched to the normal prior."""
    estimate: Literal["normal-mean", "pseudo-mode"] = "normal-mean"
    ordering_selection: Literal["aic", "marginal-likelihood"] = "aic"

    short_name = "POBLRM"
    long_name = "partial ordering Bayesian logistic regression model (POBLRM)"
    source = " of Chen and Mozgunov (arXiv 2409.10352)"
    summary = "a two-parameter logistic curve along the best ordering"
    references = (
        "Chen W, Mozgunov P. Partial ordering Bayesian logistic regression model for Phase I "
        "combination trials and computationally efficient approach to operational prior "
        "specification. arXiv 2409.10352.",
    )
    has_pseudo_prior = True
    tunable = SKELETON_PARAMETERS | _NORMAL

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if self.pseudo_prior:
            yield from _pseudo_prior_problems(self.pseudo_prior)

    @classmethod
    def refusal(cls, grid: Grid, trial: Trial) -> str | None:
        return "the POBLRM needs at least two combinations" if grid.size < 2 else None

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        aim = priors.aim_of(trial)
        # Settled by simulation under the safe rules. A wider sigma2 selects as well, but its
        # estimates fall to nearly zero after one cohort without a DLT.
        first, odds, mu1, sigmas = 0.7 * aim, 6, priors.logit(aim) + 2.2, (2, 0.6)
        if trial.excess:
            # Centred on the control, the slope alone sets the excess. With the usual prior the
            # model cannot part the lowest combination from the control.
            control = priors.CONTROL_TOXICITY
            first, odds, mu1, sigmas = (control + aim) / 2, 3, priors.logit(control), (1, 0.5)
        prior = priors.NormalPrior(mu1=round(mu1, 1), mu2=0, sigma1=sigmas[0], sigma2=sigmas[1])
        skeleton, control_prior = starting_skeleton(grid, trial, first, odds)
        return cls(name=cls.short_name, skeleton=skeleton, prior=prior, control_prior=control_prior)

    def build(self, setup: Setup) -> Model:
        from poblrm.methods.poblrm.model import Poblrm

        return Poblrm(setup, self)

    def pseudo_counts(self, grid: Grid) -> PseudoPrior:
        """The typed pseudo prior, or else the matched one."""
        from poblrm.methods.poblrm.pseudo_prior import matched

        return self.pseudo_prior or matched(skeleton_values(self.skeleton, grid.size), self.prior)

    def prior_view(self, setup: Setup) -> PriorView:
        normal, pseudo = (
            OrderedDesign.prior_view(self.edit(estimate=estimate, ordering_selection="aic"), setup)
            for estimate in ("normal-mean", "pseudo-mode")
        )
        counts, by_mode = self.pseudo_counts(setup.grid), self.estimate == "pseudo-mode"
        used = by_mode or self.ordering_selection == "aic"
        view = PseudoView(counts, pseudo.curve, pseudo_words(self, counts), as_typed(counts), used)
        note = "The solid line and its band are the normal prior’s, not the pseudo prior’s."
        return normal._replace(pseudo=view, note=note * by_mode)

    def estimation_row(self) -> list[FormField]:
        return [_ESTIMATE, _SELECTION]

    def prior_rows(self, setup: Setup) -> list[list[FormField]]:
        effect = "It cancels out of every decision of the POBLRM, and is kept to match the paper."
        note = FormField(
            ("prior", "mu2"), "mu2 has no effect on this model's decisions.", kind="note"
        )
        rows = [priors.normal_row(("prior",), effect), [note]]
        if self.control_prior is None:
            return rows
        tip = (
            "Set mu1 = logit(control's prior toxicity), which makes the control's standardised "
            "dose zero."
        )
        name, mu1 = "Centre the prior on the control", round(priors.logit(self.control_prior), 6)
        return [*rows, [FormField(("prior", "mu1"), name, tip, "button", on=mu1)]]

    def curve_clauses(self, setup: Setup) -> Iterable[Clause]:
        return curve_clauses(self, setup)

    def fitting_texts(self, setup: Setup) -> tuple[str, str]:
        return score_text(self), estimates_text(self, setup)

    def without_effect(self) -> tuple[str, ...]:
        pseudo_only = (self.estimate, self.ordering_selection) == ("pseudo-mode", "aic")
        return tuple(_NORMAL) if self.pseudo_prior and pseudo_only else ("mu2",)

    def untuned_notes(self) -> list[str]:
        only_mu2 = self.without_effect() == ("mu2",)
        idle = ", so the normal prior has no effect" * (not only_mu2)
        return [
            *["mu2 has no effect, and is not searched."] * only_mu2,
            *super().untuned_notes(),
            *[f"The typed pseudo prior is kept as it is{idle}."] * bool(self.pseudo_prior),
        ]


def _pseudo_prior_problems(pseudo: PseudoPrior) -> Iterator[Problem]:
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


def as_typed(counts: PseudoPrior) -> PseudoPrior:
    """A matched pseudo prior, rounded and brought within the limits of a typed one."""

    def end(dlts: float, patients: float) -> tuple[float, float]:
        least, share = limits.PSEUDO_COUNT_MIN, min(1.0, limits.PATIENTS / patients)
        dlts, patients = (float(f"{count * share:.4g}") for count in (dlts, patients))
        dlts = min(max(dlts, least), limits.PATIENTS - least)
        return dlts, max(patients, round(dlts + least, 12))

    return (*end(*counts[:2]), *end(*counts[2:]))
