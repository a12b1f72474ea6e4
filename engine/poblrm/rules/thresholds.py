"""The setting, the form field and the words of the rules that put a threshold on a probability."""

from collections.abc import Iterator

from poblrm.rules.rule import TailQuestion
from poblrm.trial import Setup, Trial
from poblrm.values import FormField, Probability, Value

_NEAR_MISS = 0.02
"""A probability nearer than this to its threshold is pointed out. It affects no decision."""
_MOST_PLACES = 9
"""The most decimal places that a probability is shown with."""


class Threshold(Value):
    """The settings of a rule that acts when a probability is strictly above this one."""

    probability: Probability


def threshold_field(verb: str, bound: str) -> FormField:
    """Return the field for a threshold. `verb` is what the rule does, above which `bound`."""
    tip = (
        f"{verb} when the probability that toxicity is above the {bound} is more than this. "
        "A lower value is more cautious."
    )
    return FormField(("probability",), f"When P(toxicity > {bound}) exceeds", tip)


def toxicity_word(trial: Trial) -> str:
    """Return a protocol's name for what the target applies to."""
    return "excess toxicity" if trial.excess else "toxicity"


def risk(trial: Trial, limit: float) -> str:
    """Return such words as "probability of a DLT rate above 0.4"."""
    return f"probability of {'an excess' if trial.excess else 'a DLT rate'} above {limit:g}"


def against(probability: float, threshold: float) -> str:
    """Return a probability beside its threshold, with up to nine decimals to show it is above."""
    places = 3
    while places < _MOST_PLACES and round(probability, places) <= threshold:
        places += 1
    return f"{probability:.{places}f}, and the rule allows {threshold:g}"


def near_miss(
    basis: str, setup: Setup, rule_name: str, question: TailQuestion, tail: float
) -> Iterator[str]:
    """Yield a sentence if the probability `tail` is near the question's threshold.

    `basis` says what the probability rests on, such as " by its own patients".
    """
    if abs(tail - question.probability) < _NEAR_MISS:
        yield (
            f"At {setup.grid.label(question.combination)}, the {risk(setup.trial, question.limit)}"
            f"{basis} is {tail:.3f}, next to the {rule_name} rule's {question.probability:g}."
        )
