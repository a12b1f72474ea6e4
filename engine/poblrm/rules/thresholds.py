"""What the rules share that compare a probability with a threshold."""

from collections.abc import Iterator

from poblrm.rules.rule import Question
from poblrm.trial import Setup, Trial
from poblrm.values import FormField, Probability, Value

_CLOSE = 0.02


class Threshold(Value):
    probability: Probability


def threshold_field(verb: str, bound: str) -> FormField:
    tip = (
        f"{verb} when the probability that toxicity is above the {bound} is more than this. "
        "A lower value is more cautious."
    )
    return FormField(("probability",), f"When P(toxicity > {bound}) exceeds", tip)


def risk(trial: Trial, limit: float) -> str:
    return f"probability of {'an excess' if trial.excess else 'a DLT rate'} above {limit:g}"


def against(probability: float, threshold: float) -> str:
    """With digits enough to show that the probability is above the threshold."""
    places = next((n for n in range(3, 9) if round(probability, n) > threshold), 9)
    return f"{probability:.{places}f}, and the rule allows {threshold:g}"


def near_miss(
    basis: str, setup: Setup, rule: str, question: Question, found: float
) -> Iterator[str]:
    if abs(found - question.probability) < _CLOSE:
        yield (
            f"At {setup.grid.label(question.combination)}, the {risk(setup.trial, question.limit)}"
            f"{basis} is {found:.3f}, next to the {rule} rule's {question.probability:g}."
        )
