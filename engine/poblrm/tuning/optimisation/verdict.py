"""What an optimisation's validation says, and whether its result may replace the start."""

from typing import NamedTuple

from poblrm.project import Comparison, Results, Role, Validation
from poblrm.tuning.optimisation.merit import BETTER
from poblrm.values import listed

MATTERS = 0.005
"""A gap of less than half a point is called level, however sure it is."""
MATTERS_ELSEWHERE = 0.01
"""The loss on random scenarios at which a design counts as tuned too closely to its own."""

_KEEP = "Keep your start."
_PCS, _TREATED = _MAIN = (0, 1)
"""PCS and patients at an overdose: the two counts on which designs are said to win."""
_STOPS = 3
_NOTABLE = 0.05
_PHRASES = (
    ("selects a correct combination less often", "selects a correct combination more often"),
    ("treats fewer patients at an overdose", "treats more patients at an overdose"),
    ("selects an overdose less often", "selects an overdose more often"),
    ("stops less often when all is too toxic", "stops more often when all is too toxic"),
)


class Verdict(NamedTuple):
    adopt: bool
    """The result is clearly better than the start in something, and worse in nothing."""
    sentences: list[str]

    @property
    def objection(self) -> str | None:
        return None if self.adopt else " ".join(self.sentences[:2])


def verdict_of(validation: Validation) -> Verdict:
    own, random = validation.own, validation.random
    gains = _leads(own, "optimised", "start", MATTERS)[0]
    slight, clear = (_leads(own, "optimised", "start", least)[1] for least in (0.0, MATTERS))
    # Stops rest on a scenario or two, where a few trials in a thousand already count as sure.
    losses = [at for at in slight if at != _STOPS or at in clear]
    elsewhere = _leads(random, "optimised", "start", MATTERS_ELSEWHERE)[1]
    best = "The best design that the search found"
    if losses:
        sentences = [_KEEP, f"{best} {_told(own, 'optimised', 'start', losses)}."]
    elif validation.cautions:
        sentences = [_KEEP, f"{best} fails the design check: {validation.cautions[0]}"]
    elif not gains:
        sentences = [_KEEP, "The search found nothing that is clearly better."]
    elif elsewhere:
        told = _told(random, "optimised", "start", elsewhere)
        where = "does better on the project’s scenarios, but on random ones it"
        sentences = [_KEEP, f"{best} {where} {told}."]
    else:
        told = _told(own, "optimised", "start", gains)
        sentences = ["Use the optimised design.", f"Beside the start, it {told}."]
        sentences += _worst_loss(validation.results)
    adopt = bool(gains and not (losses or elsewhere or validation.cautions))
    if "comparator" in own.roles:
        sentences += _against_comparator(validation, "optimised" if adopt else "start")
    elif adopt:
        sentences.append(f"On {_random(random)}, it is not clearly behind the start in anything.")
    return Verdict(adopt, sentences)


def _worst_loss(results: Results) -> list[str]:
    """A mean can hold level while one scenario pays for the rest."""
    rows = zip(results.differences(1, 0), results.designs[1].scenarios, strict=True)
    loss, was = max(rows, key=lambda row: row[0].value)
    figures = f"{was.pcs - loss.value:.0%} against {was.pcs:.0%}"
    told = f'Its largest loss of correct selection is in scenario "{was.name}" ({figures}).'
    return [told] * (loss.value > max(_NOTABLE, loss.margin()))


def _against_comparator(validation: Validation, role: Role) -> list[str]:
    own, random, name = validation.own, validation.random, validation.results.designs[-1].label
    mine = "the optimised design" if role == "optimised" else "the start"
    sentences = [f"{_standing(own, role, mine, name, 'here')}."]
    behind = [at for at in _leads(own, role, "comparator", MATTERS)[1] if at not in _MAIN]
    if behind:
        sentences.append(f"{name} {_told(own, 'comparator', role, behind)}.")
    sentences.append(f"{_standing(random, role, mine, name, f'on {_random(random)}')}.")
    return sentences


def _standing(comparison: Comparison, role: Role, mine: str, name: str, where: str) -> str:
    ahead, behind = (
        [at for at in side if at in _MAIN]
        for side in _leads(comparison, role, "comparator", MATTERS)
    )
    if len(ahead) == len(_MAIN):
        claim = f"{mine.capitalize()} beats {name} {where}"
    elif ahead and behind:
        claim = f"Neither {mine} nor {name} wins on both counts {where}"
    elif ahead == [_PCS]:
        claim = f"{mine.capitalize()} is more accurate than {name} {where}, and as safe"
    elif ahead:
        claim = f"{mine.capitalize()} is as accurate as {name} {where}, and safer"
    else:
        claim = f"{name} is {'better' if behind else 'as good'} {where}"
    first, second = comparison.of(role), comparison.of("comparator")
    return (
        f"{claim}: correct selection is {first.pcs.value:.1%} against {name}’s "
        f"{second.pcs.value:.1%}, and {first.treated_at_overdose.value:.1%} of patients are "
        f"treated at an overdose, against {second.treated_at_overdose.value:.1%}"
    )


def _leads(
    comparison: Comparison, first: Role, second: Role, least: float
) -> tuple[list[int], list[int]]:
    """The measures in which the first is ahead, and behind, beyond both chance and `least`."""
    gaps = enumerate(zip(BETTER, comparison.gap(first, second), strict=True))
    clear = {
        at: way * gap.value
        for at, (way, gap) in gaps
        if gap and abs(gap.value) > max(gap.margin(), least)
    }
    return [at for at in clear if clear[at] > 0], [at for at in clear if clear[at] < 0]


def _told(comparison: Comparison, first: Role, second: Role, which: list[int]) -> str:
    pairs = enumerate(zip(comparison.of(first), comparison.of(second), strict=True))
    told = (
        f"{_PHRASES[at][a.value > b.value]} ({a.value:.1%} against {b.value:.1%})"
        for at, (a, b) in pairs
        if at in which and a and b
    )
    return listed(told, len(_PHRASES))


def _random(comparison: Comparison) -> str:
    return f"{comparison.scenarios:,} random scenarios"
