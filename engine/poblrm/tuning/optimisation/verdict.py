"""An optimisation's verdict: its `judgement`, put into sentences.

The verdict says whether to use the optimised design or to keep the *start*, which is the user's
own design, and why. It then sets the design that it recommends beside the *comparator*, BOIN.
"""

from typing import NamedTuple

from poblrm.project import Comparison, Role, Validation
from poblrm.tuning.optimisation.judgement import (
    Judgement,
    Measure,
    beside_comparator,
    judge,
    worst_scenario_loss,
)
from poblrm.values import listed

KEEP_THE_START = "Keep your start."

_MAIN_MEASURES = (Measure.PCS, Measure.TREATED_AT_OVERDOSE)
"""The two counts on which one design is said to beat another."""

_WHEN_LOWER = {
    Measure.PCS: "selects a correct combination less often",
    Measure.TREATED_AT_OVERDOSE: "treats fewer patients at an overdose",
    Measure.SELECTS_OVERDOSE: "selects an overdose less often",
    Measure.CORRECT_STOPS: "stops less often when all is too toxic",
}
_WHEN_HIGHER = {
    Measure.PCS: "selects a correct combination more often",
    Measure.TREATED_AT_OVERDOSE: "treats more patients at an overdose",
    Measure.SELECTS_OVERDOSE: "selects an overdose more often",
    Measure.CORRECT_STOPS: "stops more often when all is too toxic",
}
_DESIGN_NAMES = {"optimised": "the optimised design", "start": "the start"}


class Verdict(NamedTuple):
    """Whether an optimisation's result should be used, and the sentences that say so."""

    adopt: bool
    """The result is clearly better than the start in something, and worse in nothing."""
    sentences: list[str]
    """The advice, then its reason, and then the rest."""

    @property
    def objection(self) -> str | None:
        """The advice to keep the start, with its reason, or None if the result should be used."""
        return None if self.adopt else " ".join(self.sentences[:2])


def verdict_of(validation: Validation) -> Verdict:
    """Return the verdict on an optimisation's validation."""
    judgement = judge(validation)
    if judgement.adopt:
        sentences = ["Use the optimised design.", *_reasons_to_adopt(validation, judgement)]
    else:
        sentences = [KEEP_THE_START, _reason_to_keep(validation, judgement)]
    if "comparator" in validation.own.roles:
        sentences += _against_comparator(validation, "optimised" if judgement.adopt else "start")
    elif judgement.adopt:
        where = _random_scenarios(validation)
        sentences.append(f"On {where}, it is not clearly behind the start in anything.")
    return Verdict(judgement.adopt, sentences)


def _reasons_to_adopt(validation: Validation, judgement: Judgement) -> list[str]:
    """Say what the optimised design gains, and name any scenario that pays for it."""
    gains = _differences(validation.own, "optimised", "start", judgement.gains)
    sentences = [f"Beside the start, it {gains}."]
    loss = worst_scenario_loss(validation.results)
    if loss is not None:
        sentences.append(
            f'Its largest loss of correct selection is in scenario "{loss.scenario}" '
            f"({loss.optimised_pcs:.0%} against {loss.start_pcs:.0%})."
        )
    return sentences


def _reason_to_keep(validation: Validation, judgement: Judgement) -> str:
    """Give the weightiest of the reasons to keep the start."""
    best = "The best design that the search found"
    if judgement.losses:
        return f"{best} {_differences(validation.own, 'optimised', 'start', judgement.losses)}."
    if judgement.cautions:
        return f"{best} fails the design check: {judgement.cautions[0]}"
    if not judgement.gains:
        return "The search found nothing that is clearly better."
    losses = _differences(validation.random, "optimised", "start", judgement.losses_elsewhere)
    return f"{best} does better on the project’s scenarios, but on random ones it {losses}."


def _against_comparator(validation: Validation, role: Role) -> list[str]:
    """Set the recommended design beside the comparator, in both kinds of scenario."""
    comparator = validation.results.designs[-1].label
    sentences = [_standing(validation.own, role, comparator, "here")]
    behind = beside_comparator(validation.own, role).behind
    lesser_losses = [measure for measure in behind if measure not in _MAIN_MEASURES]
    if lesser_losses:
        leads = _differences(validation.own, "comparator", role, lesser_losses)
        sentences.append(f"{comparator} {leads}.")
    where = f"on {_random_scenarios(validation)}"
    sentences.append(_standing(validation.random, role, comparator, where))
    return sentences


def _standing(comparison: Comparison, role: Role, comparator: str, where: str) -> str:
    """Say which of a design and the comparator wins on the two main measures, with the figures."""
    design = _DESIGN_NAMES[role]
    gaps = beside_comparator(comparison, role)
    more_accurate = Measure.PCS in gaps.ahead
    safer = Measure.TREATED_AT_OVERDOSE in gaps.ahead
    is_behind = any(measure in gaps.behind for measure in _MAIN_MEASURES)
    if more_accurate and safer:
        claim = f"{design.capitalize()} beats {comparator} {where}"
    elif (more_accurate or safer) and is_behind:
        claim = f"Neither {design} nor {comparator} wins on both counts {where}"
    elif more_accurate:
        claim = f"{design.capitalize()} is more accurate than {comparator} {where}, and as safe"
    elif safer:
        claim = f"{design.capitalize()} is as accurate as {comparator} {where}, and safer"
    elif is_behind:
        claim = f"{comparator} is better {where}"
    else:
        claim = f"{comparator} is as good {where}"
    ours, theirs = comparison.of(role), comparison.of("comparator")
    return (
        f"{claim}: correct selection is {ours.pcs.value:.1%} against {comparator}’s "
        f"{theirs.pcs.value:.1%}, and {ours.treated_at_overdose.value:.1%} of patients are "
        f"treated at an overdose, against {theirs.treated_at_overdose.value:.1%}."
    )


def _differences(comparison: Comparison, first: Role, second: Role, measures: list[Measure]) -> str:
    """Say how the first design differs from the second in these measures, without a subject.

    An example is "selects an overdose less often (24.0% against 26.0%)".
    """
    phrases = []
    for measure in measures:
        one, other = comparison.of(first)[measure], comparison.of(second)[measure]
        if one and other:
            phrase = _WHEN_HIGHER[measure] if one.value > other.value else _WHEN_LOWER[measure]
            phrases.append(f"{phrase} ({one.value:.1%} against {other.value:.1%})")
    return listed(phrases, most=len(Measure))


def _random_scenarios(validation: Validation) -> str:
    return f"{validation.random.scenarios:,} random scenarios"
