"""The words in which listings give an outcome, an arm or a patient's standing."""

import re
from functools import lru_cache
from typing import Literal

from poblrm.errors import InputError
from poblrm.tables.reading.cells import Cell, folded, number, quoted
from poblrm.trial import Outcome

Standing = Literal["evaluable", "not-evaluable", "pending", "untreated", "ongoing", "left", "dlt"]
"""A patient who is "ongoing" or has "left" may or may not have finished the DLT window."""

_YES = "yes|y|true|t|checked|ja|oui|si|sí"
_NO = "no|n|false|f|unchecked|nein|non|nee"
_DLT = r"(?:dlts?|tox|toxicity|dose limiting toxicity)"
_CONTROL = r"(?:controls?|ctrl|ctl|placebo|pbo|soc|standard(?: of)? ?care|comparator)"
_ACTIVE = r"\b(?:active|experimental|exp|combination|combo|investigational|intervention|test)\b"
NOT_EVALUABLE = re.compile(
    r"\b(?:(?:not|non|un|in) ?(?:dlt )?(?:evaluable|eval|assessable)|^n ?e$|replaced|excluded)\b"
)
PENDING = re.compile(
    r"\b(?:pending|awaiting|awaited|tbd|tbc|not yet(?! (?:dosed|treated))|too early|so far"
    r"|(?:in|within) (?:the )?(?:dlt )?(?:window|period)$|still in|under (?:observation|evaluation)"
    r"|(?:window|period) (?:ongoing|open))\b"
)
UNTREATED = re.compile(
    r"\b(?:screen(?:ing)? ?fail\w*|(?:not|never)(?: yet)? (?:dosed|treated|assigned)|untreated"
    r"|before (?:first )?(?:dosing|dose|treatment)|scrnfail|notassgn|nottrt|^(?:in )?screening$"
    r"|^(?:planned|not started|cancell?ed|deleted|duplicate|void|entered in error)$)\b"
)
UNSURE = re.compile(
    r"[?*†]|possibl|probabl|suspect|unconfirm|unlikely|query|ruled|exclu|\bno[tn]?\b"
)
BACKFILL = re.compile(r"\bback ?fill\w*|^bf ?\d*$")
ESCALATION = re.compile(r"escalation|^(?:main|regular|standard|dose finding)$|^no[tn]? back")
_STANDINGS: dict[Standing, re.Pattern[str]] = {
    "untreated": UNTREATED,
    "pending": PENDING,
    "not-evaluable": NOT_EVALUABLE,
    "dlt": re.compile(rf"(?<!no )(?<!non )(?<!without )\b{_DLT}$"),
    "ongoing": re.compile(
        r"ongoing|in progress|on (?:study|treatment)|^active$|incomplete|not comp"
    ),
    "left": re.compile(
        r"withdr[ae]w|discontinu|drop(?:ped)? ?out|lost to|died|death|^off |early t"
    ),
    "evaluable": re.compile(r"^(?:dlt )?evaluable\b|^completed?\b"),
}
_MISSING = {"", "na", "n a", "nan", "null", "not applicable"}


@lru_cache(maxsize=4096)
def phrase(text: str) -> str:
    """Its words, in lower case and without punctuation."""
    return " ".join(re.findall(r"[^\W_]+", folded(text)))


@lru_cache(maxsize=4096)
def is_missing(text: str) -> bool:
    """Blank, or what R, SAS and people write in a blank's place."""
    return phrase(text) in _MISSING and not re.search(r"[^\w\s./<>-]", folded(text))


@lru_cache(maxsize=4096)
def is_control(text: str) -> bool:
    """Such as "Placebo" or "Arm B (control)", but not "Drug A + placebo"."""
    filler = r"(?:arm|group|only|alone|matching|active(?= co)|[a-d]|\d)"
    words = rf"(?:{filler} )*{_CONTROL}(?: ?(?:arm|group)| {filler}| {_CONTROL})*"
    named = re.sub(r"(?i)^(control(?: arm)?) ?\(.*\)$", r"\1", text)  # As in "Control (docetaxel)".
    return "+" not in named and len(named) < 60 and bool(re.fullmatch(words, phrase(named)))


def is_active(text: str) -> bool:
    words = phrase(text)
    named = re.search(_ACTIVE, words) or words in ("treatment", "treated", "study drug")
    return bool(named) and not is_control(text)


@lru_cache(maxsize=4096)
def flag(text: str) -> bool | None:
    """Yes or no, with or without its code, as in "1=Yes"."""
    if (value := number(text)) is not None:
        return bool(value) if value in (0, 1) else None
    words = re.sub(r"^\d ?[-=:,.] ?(?=[a-z])| ?\(\d\)$|\.$", "", folded(text))
    if re.fullmatch(_YES, words):
        return True
    return False if re.fullmatch(_NO, words) else None


@lru_cache(maxsize=4096)
def outcome(text: str) -> Outcome | None:
    if (answer := flag(text)) is not None:
        return "dlt" if answer else "no-dlt"
    words = phrase(text)
    waiting = PENDING.search(words) or re.fullmatch(r"(?:no )?(?:ongoing|in progress)", words)
    doubt = UNSURE.search(folded(text))
    affirmed = re.match(rf"(?:yes|y)\b|{_DLT}(?: observed|$| ?[-:,(])", folded(text))
    if affirmed and not re.search("eval|free|window|period", words):
        return None if waiting or doubt or re.fullmatch("y n|dlt n", words) else "dlt"
    if waiting:
        return "pending"
    if NOT_EVALUABLE.search(words) or re.match(r"ne\b", words):
        return "not-evaluable"
    clear = rf"(?:completed? |evaluable )?(?:(?:no|non|without) {_DLT}|{_DLT} free)(?: observed)?"
    return "no-dlt" if re.fullmatch(f"{clear}|none", words) and "*" not in text else None


@lru_cache(maxsize=4096)
def standing(text: str) -> Standing | None:
    words = phrase(text)
    return next((name for name, pattern in _STANDINGS.items() if pattern.search(words)), None)


def is_tick(text: str) -> bool:
    return folded(text) in ("x", "✓", "✔")


def parse_flag(cell: Cell) -> bool:
    """A blank is a box that is not ticked."""
    answer = flag(cell.text)
    if answer is None and is_tick(cell.text):
        return True
    if answer is None and not is_missing(cell.text):
        raise InputError(f"must be yes or no (1 or 0), not {quoted(cell.text)}")
    return bool(answer)


def parse_outcome(cell: Cell) -> Outcome | None:
    """None for a blank."""
    found = outcome(cell.text)
    if found is None and not is_missing(cell.text):
        cause = 'must be yes or no (1 or 0), "NE" or "pending" for one patient'
        raise InputError(f"{cause}, not {quoted(cell.text)}")
    return found


def parse_backfill(cell: Cell) -> bool:
    words = phrase(cell.text)
    if BACKFILL.search(words) and not re.search(r"\bno[tn]?\b", words):
        return True
    if ESCALATION.search(words):
        return False
    return parse_flag(cell)
