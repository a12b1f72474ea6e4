"""An optimisation's verdict: its `judgement`, put into sentences.

The verdict says whether to use the optimised design or to keep the *start*, which is the user's own
design. It then names the clear gains and losses beside the start, and beside the *comparator*,
BOIN. A gap is *clear* if it is larger than its paired 95% margin. A clear loss is named with its
figures, unless it would print as 0.0 points. A gain must also be of more than half a point.

PCS is the probability of correct selection. A *blind spot* is a scenario in which the result loses
over ten points of it to the start, or half. The *design check* follows a design through made-up
trials, and warns of odd behaviour.
"""

from typing import NamedTuple

from poblrm.project import Comparison, Role, Validation
from poblrm.tuning.optimisation.judgement import (
    MATTERS,
    Judgement,
    Measure,
    clear_gaps,
    judge,
    notable_losses,
)
from poblrm.tuning.scenario_losses import ScenarioLoss
from poblrm.values import listed

KEEP_THE_START = "Keep your start."

_WHEN_BETTER = {
    Measure.PCS: "selects correctly more often",
    Measure.TREATED_AT_OVERDOSE: "treats fewer patients at an overdose",
    Measure.SELECTS_OVERDOSE: "selects an overdose less often",
    Measure.CORRECT_STOPS: "stops more often when all is too toxic",
    Measure.GEOMETRIC_PCS: "has a higher geometric mean PCS",
}
_WHEN_WORSE = {
    Measure.PCS: "selects correctly less often",
    Measure.TREATED_AT_OVERDOSE: "treats more patients at an overdose",
    Measure.SELECTS_OVERDOSE: "selects an overdose more often",
    Measure.CORRECT_STOPS: "stops less often when all is too toxic",
    Measure.GEOMETRIC_PCS: "has a lower geometric mean PCS",
}
_DESIGN_NAMES = {"optimised": "the optimised design", "start": "the start"}


class Verdict(NamedTuple):
    """Whether an optimisation's result should be used, and the sentences that say so."""

    adopt: bool
    advice: list[str]
    """Which design to use and, if it is the start, every reason why."""
    beside_start: list[str]
    """The sentences that compare the optimised design with the start."""
    beside_comparator: list[str]
    """Those that compare the advised design with the comparator. Empty if that cannot run the
    trial."""

    @property
    def sentences(self) -> list[str]:
        return [*self.advice, *self.beside_start, *self.beside_comparator]

    @property
    def paragraphs(self) -> list[str]:
        """The same sentences, joined by what they are about."""
        groups = (self.advice, self.beside_start, self.beside_comparator)
        return [" ".join(group) for group in groups if group]

    @property
    def objection(self) -> str | None:
        """The advice to keep the start, with its grounds, or None if the result should be used."""
        return None if self.adopt else " ".join([*self.advice, *self.beside_start])


def verdict_of(validation: Validation) -> Verdict:
    """Return the verdict on an optimisation's validation."""
    judgement = judge(validation)
    if judgement.adopt:
        advice = ["Use the optimised design."]
    else:
        advice = [KEEP_THE_START, *_reasons_to_keep(judgement)]
    return Verdict(
        adopt=judgement.adopt,
        advice=advice,
        beside_start=_beside(validation, "optimised", "start"),
        beside_comparator=_beside_comparator(validation, judgement.adopt),
    )


def _reasons_to_keep(judgement: Judgement) -> list[str]:
    """Say why the result is not recommended. The figures follow, beside the start."""
    faults = []
    if judgement.blind_spots:
        faults.append(f"has a blind spot in {_scenarios_text(judgement.blind_spots)}")
    if judgement.losses:
        faults.append("gives up accuracy or safety in the project’s scenarios")
    if judgement.losses_elsewhere:
        faults.append("does worse in random scenarios")
    sentences = []
    if faults:
        sentences.append(f"The optimised design {listed(faults)}.")
    if judgement.cautions:
        sentences.append(f"The optimised design fails the design check: {judgement.cautions[0]}")
    return sentences or [
        "The search found nothing that is clearly better, by half a point or more."
    ]


def _beside_comparator(validation: Validation, adopt: bool) -> list[str]:
    """Set the recommended design beside the comparator, and name any losses of a refused result."""
    if "comparator" not in validation.own.roles:
        return []
    if adopt:
        return _beside(validation, "optimised", "comparator")
    sentences = _beside(validation, "start", "comparator")
    # The validation's table shows these gaps, and the user may still insist on the result.
    losses = []
    for comparison, where in (
        (validation.own, "in the project’s scenarios"),
        (validation.random, "in the random ones"),
    ):
        if phrases := _losses(comparison, "optimised", "comparator"):
            losses.append(f"{where} {phrases}")
    if losses:
        comparator = _name(validation, "comparator")
        sentences.append(f"Beside {comparator}, the optimised design {', and '.join(losses)}.")
    return sentences


def _beside(validation: Validation, design: Role, rival: Role) -> list[str]:
    """Compare two designs: in the project's scenarios, in single ones, and in the random ones."""
    # These gains are the reason to change the design, so they alone are given with their figures.
    standing = _standing(validation.own, design, rival, gain_figures=rival == "start")
    sentences = [f"Beside {_name(validation, rival)}, {_name(validation, design)} {standing}."]
    if losses := notable_losses(validation, design, rival):
        scenarios = _scenarios_text(losses, with_figures=True)
        sentences.append(f"Its correct selection is lower in {scenarios}.")
    standing = _standing(validation.random, design, rival, gain_figures=False)
    sentences.append(f"In {validation.random.scenarios:,} random scenarios it {standing}.")
    return sentences


def _standing(comparison: Comparison, design: Role, rival: Role, gain_figures: bool) -> str:
    """Say, without a subject, where a design is clearly ahead of a rival and clearly behind it."""
    ahead = clear_gaps(comparison, design, rival, MATTERS).ahead
    behind = clear_gaps(comparison, design, rival).behind
    if not ahead and not behind:
        return "shows no clear difference"
    gains = []
    for measure in ahead:
        figures = _figures(comparison, design, rival, measure) if gain_figures else ""
        gains.append(_WHEN_BETTER[measure] + figures)
    parts = []
    if ahead:
        parts.append(listed(gains, most=len(Measure)))
    if behind:
        parts.append(_losses(comparison, design, rival))
    text = ", but ".join(parts)
    if not {Measure.PCS, Measure.GEOMETRIC_PCS} & {*ahead, *behind}:
        text += ", with no clear difference in correct selection"
    return text


def _losses(comparison: Comparison, design: Role, rival: Role) -> str:
    """Say, without a subject, where a design is clearly behind a rival. It may be nowhere.

    An example is "selects an overdose more often (26.0% against 24.0%)".
    """
    phrases = [
        _WHEN_WORSE[measure] + _figures(comparison, design, rival, measure)
        for measure in clear_gaps(comparison, design, rival).behind
    ]
    return listed(phrases, most=len(Measure)) if phrases else ""


def _figures(comparison: Comparison, design: Role, rival: Role, measure: Measure) -> str:
    """Return the two designs' figures, to follow a phrase: " (26.0% against 24.0%)"."""
    ours, theirs = comparison.figures(design)[measure], comparison.figures(rival)[measure]
    return f" ({ours.value:.1%} against {theirs.value:.1%})" if ours and theirs else ""


def _scenarios_text(losses: list[ScenarioLoss], with_figures: bool = False) -> str:
    """Name some scenarios, up to five, as in 'scenario "9" (36% against 56%)'."""
    names = []
    for loss in losses:
        figures = f" ({loss.pcs:.0%} against {loss.rival_pcs:.0%})" if with_figures else ""
        names.append(f'"{loss.scenario}"{figures}')
    noun = "scenario" if len(losses) == 1 else "scenarios"
    return f"{noun} {listed(names, most=5)}"


def _name(validation: Validation, role: Role) -> str:
    """Return what a sentence calls a design of the validation, such as "the start" or "BOIN"."""
    return validation.results.designs[-1].label if role == "comparator" else _DESIGN_NAMES[role]
