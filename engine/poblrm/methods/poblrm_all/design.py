"""The POBLRM over all orderings as a design: its values, its form and its protocol text.

The POBLRM is the partial ordering Bayesian logistic regression model of Chen and Mozgunov ("the
paper"). An *ordering* lists the combinations from least to most toxic. BOIN is the Bayesian optimal
interval design. Its *decision table* steps up or down when the current combination's rate of
dose-limiting toxicities (DLTs) passes one of two *boundaries*. The target *band* is the range of
toxicities that counts as on target, and a *candidate* is a combination that the rules leave open.

The sum over the orderings runs through a *lattice*. Its nodes are the *down-sets*, which are the
sets of combinations that an ordering can begin with. Each *step* adds one combination to such a
set.
"""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from poblrm.errors import Problem
from poblrm.grid import MOST_DOWN_SETS, Grid, lattice, lattice_fits
from poblrm.methods.bayesian import OptionalBand, band_problems
from poblrm.methods.choosers import LEAST_CHANCE, Band, Chooser
from poblrm.methods.design import Design, Parameter
from poblrm.methods.model import Model
from poblrm.methods.poblrm_all.chooser import AsGoodInBand
from poblrm.methods.poblrm_all.prior import EndsPrior, toxicity_at
from poblrm.methods.prior_view import PriorView, prior_view_of
from poblrm.methods.priors import central_toxicity, logit
from poblrm.rules import Boundaries, Rules
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, FormField, FormGroup, Number, number

_USUAL_AS_GOOD = 0.7
"""The default of `AllOrderingsDesign.as_good`. `_as_good_on` lowers it on a long grid."""
_MANY_LEVELS = 5
"""A grid is long if a factor has at least so many levels, and another has fewer."""
_MOST_QUICK_STEPS = 630
"""The steps in a 5 x 5 grid's lattice. Simulation takes time in proportion to the steps."""
_TIPS = {
    "lowest": "Your best guess at the probability of a DLT at the lowest combination.",
    "highest": "Your best guess at the probability of a DLT at the highest combination.",
    "sigma1": "How far the whole curve may be up or down: a standard deviation on the logit scale.",
    "sigma2": "How much steeper or flatter the curve may be: the standard deviation of its log "
    "slope.",
    "as_good": "For the next cohort, a candidate is equally good if its chance of being on target "
    "is at least this share of the best. At 1, every trial climbs the same side of the grid.",
}
_OWN_WORK = (
    "The model is Chen and Mozgunov’s, the counts that decide each move are BOIN’s (Liu and Yuan; "
    "Lin and Yin), and averaging over orderings follows Kovacevic and others. Their combination in "
    "one design is this program’s own, and has not been peer reviewed."
)


def _end_parameter(key: str, grid_values: tuple[float, ...]) -> Parameter:
    """Return `lowest` or `highest` for tuning, with the values to try at a target of 0.3.

    At another target they move, on the logit scale, as a new design's own value does.
    """

    def adapted(value: float, grid: Grid, trial: Trial) -> float:
        usual: float = getattr(EndsPrior.round_target(0.3), key)
        own: float = getattr(EndsPrior.round_target(central_toxicity(trial)), key)
        return toxicity_at(logit(own) + logit(value) - logit(usual))

    return Parameter(
        ("prior", key),
        key,
        _TIPS[key],
        grid_values,
        adapted,
        sets_toxicities=True,
        by_log_odds=True,
    )


class TableRules(Rules):
    """The common rules, with the decision table in every named set."""

    sets_tip = (
        "Safe: the decision table, and the rules that a safety committee expects.\n"
        "With overdose control: the model may also close combinations, and stop the trial."
    )

    def named_sets(self, trial: Trial) -> dict[str, Self]:
        """Return the ready-made sets of rules, by name. The first is that of a new design."""
        safe = type(self)().made_safe(trial).switched_on(["decision_table"], trial)
        return {
            "Safe": safe,
            "Safe, with overdose control": safe.switched_on(["overdose"], trial),
        }


class AllOrderingsDesign(Design):
    """The paper's two-parameter curve, averaged over every ordering that the grid allows.

    The rule `decision_table` says whether to go up, stay or go down. The model says which drug to
    change, and what to select.

    Attributes
    ----------
    band
        The target band. None means BOIN's two boundaries for the target.
    as_good
        A candidate for the next cohort is as good as the best if it has at least this share of the
        best one's chance of lying in the band.
    """

    model: Literal["poblrm-all"] = "poblrm-all"
    prior: EndsPrior
    band: OptionalBand = None
    as_good: Annotated[Number, Field(gt=0, le=1)] = _USUAL_AS_GOOD
    rules: TableRules = TableRules()

    short_name = "All-orderings POBLRM"
    long_name = "partial ordering Bayesian logistic regression model (POBLRM) over all orderings"
    summary = "the counts say whether to move, and a model of every ordering says which drug"
    title = "POBLRM over all orderings"
    when_to_use = "The usual choice without a control. It needs no list of orderings."
    provenance = _OWN_WORK
    comes_with = ("decision_table",)
    references = (
        "Chen W, Mozgunov P. Partial ordering Bayesian logistic regression model for Phase I "
        "combination trials and computationally efficient approach to operational prior "
        "specification. arXiv 2409.10352.",
        "Liu S, Yuan Y. Bayesian optimal interval designs for phase I clinical trials. Journal of "
        "the Royal Statistical Society, Series C 2015; 64: 507–523.",
        "Lin R, Yin G. Bayesian optimal interval design for dose finding in drug-combination "
        "trials. Statistical Methods in Medical Research 2017; 26: 2155–2167.",
        "Kovacevic L, Chen W, Barnett H, Jaki T, Mozgunov P. Bayesian model averaging for partial "
        "ordering continual reassessment methods. Biostatistics 2025; 26: kxaf035.",
    )
    tunable: ClassVar[dict[str, Parameter]] = {
        "lowest": _end_parameter("lowest", (0.02, 0.055, 0.1, 0.15)),
        "highest": _end_parameter("highest", (0.45, 0.6, 0.76, 0.9)),
        "sigma1": Parameter(("prior", "sigma1"), "sigma1", _TIPS["sigma1"], (0.5, 1.0, 1.5, 2.5)),
        "sigma2": Parameter(("prior", "sigma2"), "sigma2", _TIPS["sigma2"], (0.3, 0.6, 1.0)),
    }

    @classmethod
    def refusal(cls, grid: Grid, trial: Trial) -> str | None:
        """Return why this method cannot run the trial, or None if it can."""
        if trial.control:
            return "the POBLRM over all orderings has no control arm"
        if not lattice_fits(grid):
            return (
                "the grid is too large to sum over all its orderings, with more than "
                f"{MOST_DOWN_SETS:,} down-sets (9 x 9 and 4 x 4 x 3 are within the limit)"
            )
        return None

    @classmethod
    def is_slow_on(cls, grid: Grid) -> bool:
        """Return whether the grid is so large that simulation takes minutes."""
        down_sets = lattice(grid)
        return down_sets is None or len(down_sets.sources) > _MOST_QUICK_STEPS

    @classmethod
    def starter(cls, grid: Grid, trial: Trial) -> Self:
        """Return a new design, whose prior is centred on the target."""
        prior = EndsPrior.round_target(central_toxicity(trial))
        return cls(name=cls.short_name, prior=prior, as_good=_as_good_on(grid))

    def problems(self) -> Iterator[Problem]:
        return band_problems(self.band)

    def build(self, setup: Setup) -> Model:
        """Return the design's model. It is imported here, to keep Numba out of start-up."""
        from poblrm.methods.poblrm_all.model import AllOrderings

        return AllOrderings(setup.grid, self.prior)

    def chooser(self, setup: Setup) -> Chooser:
        return AsGoodInBand(setup, self.target_band(setup.trial), self.as_good)

    def target_band(self, trial: Trial) -> Band:
        return self.band or self.default_band(trial)

    def default_band(self, trial: Trial) -> Band:
        """Return BOIN's two boundaries for the target, to six significant digits."""
        lower, upper = Boundaries.usual(trial.target)
        return float(f"{lower:.6g}"), float(f"{upper:.6g}")

    def prior_view(self, setup: Setup) -> PriorView:
        view = prior_view_of(self.build(setup), setup, tuple(setup.arms))
        note = "The dots are means, and differ from the two prior toxicities, which are medians."
        return view._replace(note=note)

    def form(self, setup: Setup) -> Iterator[FormGroup]:
        toxicities = [
            FormField(("prior", "lowest"), "At the lowest combination", _TIPS["lowest"]),
            FormField(("prior", "highest"), "At the highest", _TIPS["highest"]),
        ]
        yield FormGroup("Prior toxicities", [toxicities])
        spreads = [FormField(("prior", key), key, _TIPS[key]) for key in ("sigma1", "sigma2")]
        yield FormGroup("Prior spreads", [spreads], detail=True)
        lower, upper = self.default_band(setup.trial)
        tip = f"Its lower and upper limit. Left blank, it is BOIN's {lower:.3f} to {upper:.3f}."
        band = FormField(("band",), "Target band", tip, "numbers")
        as_good = FormField(("as_good",), "Equally good from", _TIPS["as_good"])
        yield FormGroup("Choice", [[band], [as_good]], detail=True)

    def plain_text(self, setup: Setup) -> str:
        model = "A statistical model, which uses the results of all patients so far,"
        if not self.rules.decision_table:
            return (
                f"{model} picks the next combination from those that the safety rules allow, by "
                "its chance of being near the target."
            )
        low, high = Boundaries.usual(setup.trial.target)
        return (
            "After each cohort, the design counts all the patients so far at the current "
            f"combination. If at most {low:.1%} of them had a DLT it may go a step up, if "
            f"{high:.1%} or more did it goes down, and otherwise it stays. {model} picks which "
            "drug to change, and makes the final selection."
        )

    def model_clauses(self, setup: Setup) -> Iterator[Clause]:
        prior = self.prior
        yield Clause(
            f"The model is the {self.long_name}. Every ordering of the k = {setup.grid.size} "
            "combinations that agrees with the grid is equally likely beforehand. Under an "
            "ordering, the combination of rank r, counted from 0, has the toxicity ψ(r):"
        )
        yield Clause("logit ψ(r) = θ₁ + b (r / (k − 1) − 1/2) (H − L)", formula=True)
        yield Clause(
            f"L and H are the logits of {number(prior.lowest)} and {number(prior.highest)}, the "
            "prior toxicities of the lowest and the highest combination. θ₁ and log b are "
            "independent and normal, with means (L + H) / 2 and 0, and standard deviations "
            f"σ₁ = {number(prior.sigma1)} and σ₂ = {number(prior.sigma2)}."
        )
        yield Clause(_OWN_WORK, "What is published.")

    def estimation_clauses(self, setup: Setup) -> Iterator[Clause]:
        yield Clause(
            "Each estimate is the posterior mean of that toxicity, over the two parameters and all "
            "the orderings. Intervals and probabilities come from the same posterior. The "
            "orderings are summed exactly, and the parameters by quadrature.",
            "Estimates.",
        )

    def step_texts(self, setup: Setup) -> tuple[str, str]:
        """Return a protocol's words for the two steps after a cohort: estimating, and choosing."""
        lower, upper = map(number, self.target_band(setup.trial))
        return (
            "The model is fitted to all evaluable patients so far.",
            "A combination’s merit is the posterior probability that its toxicity lies between "
            f"{lower} and {upper}. For the next cohort, every admissible combination whose merit "
            f"is at least {number(self.as_good)} times the greatest is equally good. The committee "
            "may take any of them, and a random draw names one. The final selection is the "
            "admissible combination with the greatest merit or, if no merit reaches "
            f"{number(LEAST_CHANCE)}, the one whose estimate is closest to the target.",
        )


def _as_good_on(grid: Grid) -> float:
    """Return a new design's `as_good`, which is lower on a long and narrow grid.

    There the usual value sends too many trials up one side. These were settled by simulation on
    2 x 5 and 5 x 3.
    """
    lengths = [len(factor.levels) for factor in grid.factors]
    if max(lengths) > 2 * min(lengths):
        return 0.5
    is_long = max(lengths) >= _MANY_LEVELS and max(lengths) > min(lengths)
    return 0.6 if is_long else _USUAL_AS_GOOD
