"""A POBLRM design: its values in the project file, its starting prior and its form.

The model is logit(toxicity) = theta1 + theta2 d, along an ordering of the combinations. Its
*normal prior* is theta1 ~ N(mu1, sigma1^2) and log theta2 ~ N(mu2, sigma2^2). Its *pseudo prior*
is two imaginary cohorts, at the lowest and the highest combination, which are either typed by the
user or matched to the normal prior. The arithmetic is in `model`.

An *ordering* lists the combinations from least to most toxic. The *skeleton* gives each position in
it a prior toxicity, from which its standardised dose d follows.
"""

from collections.abc import Iterator
from typing import Literal, Self

from poblrm import limits
from poblrm.errors import Problem
from poblrm.grid import Grid
from poblrm.methods import priors
from poblrm.methods.model import Model, PseudoPrior
from poblrm.methods.ordered.design import (
    SKELETON_PARAMETERS,
    FittingTexts,
    OrderedDesign,
    starting_skeleton,
)
from poblrm.methods.poblrm import clauses
from poblrm.methods.poblrm.fitting import Estimate, Fitting, OrderingSelection
from poblrm.methods.prior_view import PriorView, PseudoView
from poblrm.methods.skeleton import skeleton_values
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, FormField

# The values of the normal prior that calibration tries.
_MU1_GRID = (-3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0)
_MU2_GRID = (-1.0, 0.0, 1.0, 2.0, 3.0, 4.0)
_NORMAL_PARAMETERS = priors.normal_parameters(
    ("prior",), _MU1_GRID, _MU2_GRID, priors.SIGMAS, priors.SIGMAS
)

_ESTIMATE_FIELD = FormField(
    ("estimate",),
    "Estimate",
    "Posterior mean: the curve at the posterior means of its parameters, under the normal prior.\n"
    "Pseudo-prior mode: the logistic fit to the data and the two pseudo cohorts.\n"
    "Switching calls for a new calibration.",
    "choice",
    [("normal-mean", "Posterior mean"), ("pseudo-mode", "Pseudo-prior mode")],
    caution='A prior that suits one estimate can do badly with the other: calibrate "{}" again.',
)
_SELECTION_FIELD = FormField(
    ("ordering_selection",),
    "Ordering selection",
    "AIC: the ordering whose logistic curve best fits the data and the pseudo cohorts.\n"
    "Marginal likelihood: the ordering under which the data are likeliest, averaged over the "
    "normal prior.\nBoth take in the orderings' prior weights.",
    "choice",
    [("aic", "AIC"), ("marginal-likelihood", "Marginal likelihood")],
)


class PoblrmDesign(OrderedDesign):
    """A design that fits a two-parameter logistic curve along each ordering.

    Attributes
    ----------
    prior
        The normal prior.
    pseudo_prior
        The typed DLTs and patients of the lowest pseudo cohort, then those of the highest. None
        means that they are matched to the normal prior.
    estimate, ordering_selection
        Which prior gives the estimates, and which the orderings' scores. See `Fitting`.
    """

    model: Literal["poblrm"] = "poblrm"
    prior: priors.NormalPrior
    pseudo_prior: PseudoPrior | None = None
    estimate: Estimate = "normal-mean"
    ordering_selection: OrderingSelection = "aic"

    short_name = "POBLRM"
    long_name = "partial ordering Bayesian logistic regression model (POBLRM)"
    source = " of Chen and Mozgunov (arXiv 2409.10352)"
    summary = "a two-parameter logistic curve along the best ordering"
    title = "POBLRM as published, on a list of orderings"
    when_to_use = "For a control arm, a very large grid, or orderings that you know."
    references = (
        "Chen W, Mozgunov P. Partial ordering Bayesian logistic regression model for Phase I "
        "combination trials and computationally efficient approach to operational prior "
        "specification. arXiv 2409.10352.",
    )
    has_pseudo_prior = True
    tunable = SKELETON_PARAMETERS | _NORMAL_PARAMETERS

    @property
    def fitting(self) -> Fitting:
        """The design's two options, as one value."""
        return Fitting(self.estimate, self.ordering_selection)

    @property
    def _pseudo_prior_is_typed(self) -> bool:
        return self.pseudo_prior is not None

    @property
    def _normal_prior_has_effect(self) -> bool:
        return not (self._pseudo_prior_is_typed and self.fitting.uses_only_pseudo_prior)

    def problems(self) -> Iterator[Problem]:
        """Yield the faults of the shared values, and then those of a typed pseudo prior."""
        yield from super().problems()
        if self.pseudo_prior:
            yield from _pseudo_prior_problems(self.pseudo_prior)

    @classmethod
    def refusal(cls, grid: Grid, trial: Trial) -> str | None:
        """Refuse a single combination, which leaves no room for two pseudo cohorts."""
        return "the POBLRM needs at least two combinations" if grid.size < 2 else None

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        """Return a design with a skeleton and a prior that suit the trial's target.

        The skeleton rises from `first` towards a toxicity with `top_odds_ratio` times the target's
        odds. The numbers are this program's defaults, which calibration can improve on.
        """
        aim = priors.central_toxicity(trial)
        if trial.excess:
            # Centred on the control, the slope alone sets the excess. With the usual prior the
            # model cannot part the lowest combination from the control.
            first = (priors.CONTROL_TOXICITY + aim) / 2
            top_odds_ratio = 3
            mu1 = priors.logit(priors.CONTROL_TOXICITY)
            prior = priors.NormalPrior(mu1=round(mu1, 1), mu2=0, sigma1=1, sigma2=0.5)
        else:
            # Settled by simulation under the safe rules. A wider sigma2 selects as well, but its
            # estimates fall to nearly zero after one cohort without a DLT.
            first = 0.7 * aim
            top_odds_ratio = 5
            mu1 = priors.logit(aim) + 2.2
            prior = priors.NormalPrior(mu1=round(mu1, 1), mu2=0, sigma1=2, sigma2=0.6)
        skeleton, control_prior = starting_skeleton(grid, trial, first, top_odds_ratio)
        return cls(name=cls.short_name, skeleton=skeleton, prior=prior, control_prior=control_prior)

    def build(self, setup: Setup) -> Model:
        """Return the model that this design fits."""
        # Imported here, to keep Numba and SciPy out of the program's start.
        from poblrm.methods.poblrm.model import Poblrm

        return Poblrm(
            setup,
            prior_toxicities=self.prior_toxicities(setup.grid),
            normal_prior=self.prior,
            pseudo_prior=self.pseudo_counts(setup.grid),
            fitting=self.fitting,
        )

    def pseudo_counts(self, grid: Grid) -> PseudoPrior:
        """Return the typed pseudo prior, or else the one that matches the normal prior."""
        # Imported here, to keep SciPy out of the program's start.
        from poblrm.methods.poblrm.pseudo_prior import matched_pseudo_prior

        if self.pseudo_prior:
            return self.pseudo_prior
        return matched_pseudo_prior(skeleton_values(self.skeleton, grid.size), self.prior)

    def prior_view(self, setup: Setup) -> PriorView:
        """Return the normal prior's curve, with the pseudo prior's beside it."""
        normal_view = self._view_of("normal-mean", setup)
        counts = self.pseudo_counts(setup.grid)
        pseudo_view = PseudoView(
            counts=counts,
            curve=self._view_of("pseudo-mode", setup).curve,
            words=clauses.pseudo_prior_caption(
                counts, self.fitting, typed=self._pseudo_prior_is_typed
            ),
            as_typed=as_typed(counts),
            used=self.fitting.uses_pseudo_prior,
        )
        note = ""
        if self.fitting.by_mode:
            note = "The solid line and its band are the normal prior’s, not the pseudo prior’s."
        return normal_view._replace(pseudo=pseudo_view, note=note)

    def _view_of(self, estimate: Estimate, setup: Setup) -> PriorView:
        """Return the one curve that this design would start from, if it used `estimate`."""
        variant = self.edit(estimate=estimate, ordering_selection="aic")
        return OrderedDesign.prior_view(variant, setup)

    def estimation_row(self) -> list[FormField]:
        """Return the form's fields for the two options."""
        return [_ESTIMATE_FIELD, _SELECTION_FIELD]

    def prior_rows(self, setup: Setup) -> list[list[FormField]]:
        """Return the form's rows for the normal prior, with a button to centre it on a control."""
        effect = "It cancels out of every decision of the POBLRM, and is kept to match the paper."
        note = FormField(
            ("prior", "mu2"), "mu2 has no effect on this model's decisions.", kind="note"
        )
        rows = [priors.normal_row(("prior",), effect), [note]]
        if self.control_prior is not None:
            button = FormField(
                ("prior", "mu1"),
                "Centre the prior on the control",
                "Set mu1 = logit(control's prior toxicity), which makes the control's "
                "standardised dose zero.",
                "button",
                on=round(priors.logit(self.control_prior), 6),
            )
            rows.append([button])
        return rows

    def curve_clauses(self, setup: Setup) -> Iterator[Clause]:
        """Yield the formulas, the normal prior and, if the design uses it, the pseudo prior."""
        yield from clauses.FORMULAS
        yield clauses.normal_prior_clause(self.prior, has_effect=self._normal_prior_has_effect)
        if self.fitting.uses_pseudo_prior:
            yield clauses.pseudo_prior_clause(
                self.pseudo_counts(setup.grid), setup.grid.size, typed=self._pseudo_prior_is_typed
            )

    def fitting_texts(self, setup: Setup) -> FittingTexts:
        """Return a protocol's words for an ordering's score, and for the estimates."""
        return FittingTexts(
            score=clauses.score_text(self.fitting),
            estimates=clauses.estimates_text(self.fitting, excess=setup.trial.excess),
        )

    def without_effect(self) -> tuple[str, ...]:
        """Return the parameters that change no decision: mu2, or the whole normal prior."""
        return ("mu2",) if self._normal_prior_has_effect else tuple(_NORMAL_PARAMETERS)

    def untuned_notes(self) -> list[str]:
        """Return a sentence for each value that calibration leaves as it is."""
        notes = []
        if self._normal_prior_has_effect:
            notes.append("mu2 has no effect, and is not searched.")
        notes += super().untuned_notes()
        if self._pseudo_prior_is_typed:
            result = "" if self._normal_prior_has_effect else ", so the normal prior has no effect"
            notes.append(f"The typed pseudo prior is kept as it is{result}.")
        return notes


def _pseudo_prior_problems(pseudo_prior: PseudoPrior) -> Iterator[Problem]:
    """Yield a problem for each pseudo cohort that is too large, or lacks one kind of outcome.

    With both kinds at both ends, the logistic fit always has a finite maximum.
    """
    least = limits.PSEUDO_COUNT_MIN
    for dlts_index, patients_index in ((0, 1), (2, 3)):
        dlts = pseudo_prior[dlts_index]
        patients = pseudo_prior[patients_index]
        if dlts < least:
            cause = f"needs at least {least:g} DLTs, not {dlts:g}"
            yield Problem(("pseudo_prior", dlts_index), cause)
        elif round(patients - dlts, 12) < least:
            cause = f"needs at least {least:g} more patients than DLTs ({dlts:g}), not {patients:g}"
            yield Problem(("pseudo_prior", patients_index), cause)
        elif patients > limits.PATIENTS:
            cause = f"must be at most {limits.PATIENTS:,} patients"
            yield Problem(("pseudo_prior", patients_index), cause)


def as_typed(counts: PseudoPrior) -> PseudoPrior:
    """Return a matched pseudo prior, rounded and brought within the limits of a typed one."""
    low_dlts, low_patients, high_dlts, high_patients = counts
    return _typed_cohort(low_dlts, low_patients) + _typed_cohort(high_dlts, high_patients)


def _typed_cohort(dlts: float, patients: float) -> tuple[float, float]:
    """Return one pseudo cohort's DLTs and patients, to four figures and within the limits."""
    least = limits.PSEUDO_COUNT_MIN
    # A cohort that is too large keeps its proportion of DLTs.
    shrinkage = min(1.0, limits.PATIENTS / patients)
    dlts = float(f"{dlts * shrinkage:.4g}")
    patients = float(f"{patients * shrinkage:.4g}")
    dlts = min(max(dlts, least), limits.PATIENTS - least)
    patients = max(patients, round(dlts + least, 12))
    return dlts, patients
