"""Recognises the words in a listing's cells: yes and no, outcomes, arms and patients' statuses.

An *outcome* is what the column of DLTs says of a patient: "dlt", "no-dlt", "pending" or
"not-evaluable". A *status* is what another column says, such as "Screen failure" or "Withdrew".

A function that recognises returns None or False for words that it does not know. A `parse_`
function raises `InputError` for them. Unless a comment says otherwise, the patterns are matched
against `plain_words(text)`, which is in lower case and has no punctuation.

The *DLT window* is the time for which a patient is watched for a DLT. A *backfill* cohort is an
extra one at a lower dose, beside those of the escalation. The sizes of the caches affect only
speed.

A *cohort* is patients who are given one dose together, and an *arm* is a combination of doses or
the control. `normalised` trims a text and puts it in lower case, but keeps its punctuation.
"""

import re
from functools import lru_cache
from typing import Literal

from poblrm.errors import InputError
from poblrm.tables.reading.cells import Cell, normalised, number, quoted
from poblrm.trial import Outcome

Status = Literal["evaluable", "not-evaluable", "pending", "untreated", "ongoing", "left", "dlt"]
"""A patient who is "ongoing" or has "left" may or may not have finished the DLT window."""

# Blanks, yes and no

_MISSING = {"", "na", "n a", "nan", "null", "not applicable"}
_YES = {"yes", "y", "true", "t", "checked", "ja", "oui", "si", "sí"}
_NO = {"no", "n", "false", "f", "unchecked", "nein", "non", "nee"}
_TICKS = ("x", "✓", "✔")
# A run of letters and digits: "not" and "evaluable" in "not_evaluable".
_WORD = re.compile(r"[^\W_]+")
# With punctuation kept, a sign that says something, such as "?" or "+". "-" and "<NA>" have none.
_TELLING_SIGN = re.compile(r"[^\w\s./<>-]")
# With punctuation kept, all but the "yes" of "1=yes", "yes (1)" and "yes.".
_CODE_BESIDE_ANSWER = re.compile(r"^\d ?[-=:,.] ?(?=[a-z])| ?\(\d\)$|\.$")

# Arms

_LONGEST_CONTROL_NAME = 59
"""Text with more characters is not the control. The limit is a choice, which bounds the time."""
# "control", "placebo" or "standard of care".
_CONTROL_WORD = r"(?:controls?|ctrl|ctl|placebo|pbo|soc|standard(?: of)? ?care|comparator)"
# A word that may stand beside one of those: "arm", "b", or the "active" of "active comparator".
_CONTROL_FILLER = r"(?:arm|group|only|alone|matching|active(?= co)|[a-d]|\d)"
# "placebo", "arm b control" or "placebo control group".
_CONTROL = re.compile(
    rf"(?:{_CONTROL_FILLER} )*{_CONTROL_WORD}"
    rf"(?: ?(?:arm|group)| {_CONTROL_FILLER}| {_CONTROL_WORD})*"
)
# In the text as it stands, "Control (docetaxel)".
_CONTROL_WITH_DRUG = re.compile(r"(?i)^(control(?: arm)?) ?\(.*\)$")
# The first word of "experimental arm".
_ACTIVE = re.compile(
    r"\b(?:active|experimental|exp|combination|combo|investigational|intervention|test)\b"
)

# Outcomes and statuses

# "dlt" or "toxicity".
_DLT = r"(?:dlts?|tox|toxicity|dose limiting toxicity)"
# "not evaluable", "unevaluable", "ne" or "replaced".
NOT_EVALUABLE = re.compile(
    r"\b(?:(?:not|non|un|in) ?(?:dlt )?(?:evaluable|eval|assessable)|^n ?e$|replaced|excluded)\b"
)
# "pending", "none so far" or "in dlt window", but not "not yet dosed".
PENDING = re.compile(
    r"\b(?:pending|awaiting|awaited|tbd|tbc|not yet(?! (?:dosed|treated))|too early|so far"
    r"|(?:in|within) (?:the )?(?:dlt )?(?:window|period)$|still in|under (?:observation|evaluation)"
    r"|(?:window|period) (?:ongoing|open))\b"
)
# "screen failure", "never dosed", "planned", or a CDISC code such as "scrnfail".
UNTREATED = re.compile(
    r"\b(?:screen(?:ing)? ?fail\w*|(?:not|never)(?: yet)? (?:dosed|treated|assigned)|untreated"
    r"|before (?:first )?(?:dosing|dose|treatment)|scrnfail|notassgn|nottrt|^(?:in )?screening$"
    r"|^(?:planned|not started|cancell?ed|deleted|duplicate|void|entered in error)$)\b"
)
# With punctuation kept, what hedges an answer: "yes?", "dlt*" or "yes (unconfirmed)".
UNSURE = re.compile(
    r"[?*†]|possibl|probabl|suspect|unconfirm|unlikely|query|ruled|exclu|\bno[tn]?\b"
)
# With punctuation kept, the start of "yes, grade 3", "dlt observed" or "dlt: rash".
_AFFIRMS_DLT = re.compile(rf"(?:yes|y)\b|{_DLT}(?: observed|$| ?[-:,(])")
# What makes such a start no report of a DLT: "dlt-evaluable" or "dlt-free".
_NOT_A_REPORT = re.compile("eval|free|window|period")
# "no dlt", "completed without dlt", "dlt free" or "none".
_DENIES_DLT = re.compile(
    rf"(?:completed? |evaluable )?(?:(?:no|non|without) {_DLT}|{_DLT} free)(?: observed)?|none"
)
# "ongoing" or "no in progress".
_STILL_OBSERVED = re.compile(r"(?:no )?(?:ongoing|in progress)")
# The first pattern that matches gives the status.
_STATUSES: dict[Status, re.Pattern[str]] = {
    "untreated": UNTREATED,
    "pending": PENDING,
    "not-evaluable": NOT_EVALUABLE,
    # "discontinued for dlt", but not "completed without dlt".
    "dlt": re.compile(rf"(?<!no )(?<!non )(?<!without )\b{_DLT}$"),
    # "on treatment" or "not completed".
    "ongoing": re.compile(
        r"ongoing|in progress|on (?:study|treatment)|^active$|incomplete|not comp"
    ),
    # "withdrew consent", "off study" or "early termination".
    "left": re.compile(
        r"withdr[ae]w|discontinu|drop(?:ped)? ?out|lost to|died|death|^off |early t"
    ),
    # "dlt evaluable" or "completed cycle 1".
    "evaluable": re.compile(r"^(?:dlt )?evaluable\b|^completed?\b"),
}

# Kinds of cohort

# "backfill", "back filled" or "bf2".
BACKFILL = re.compile(r"\bback ?fill\w*|^bf ?\d*$")
# "dose escalation", "main" or "not backfill".
ESCALATION = re.compile(r"escalation|^(?:main|regular|standard|dose finding)$|^no[tn]? back")
# The word "no", "not" or "non".
_NEGATION = re.compile(r"\bno[tn]?\b")


@lru_cache(maxsize=4096)
def plain_words(text: str) -> str:
    """Return the text's words, in lower case and without punctuation."""
    return " ".join(_WORD.findall(normalised(text)))


@lru_cache(maxsize=4096)
def is_missing(text: str) -> bool:
    """Return whether the text is blank, or what R, SAS and people write for that: "NA" or "."."""
    return plain_words(text) in _MISSING and not _TELLING_SIGN.search(normalised(text))


@lru_cache(maxsize=4096)
def is_control(text: str) -> bool:
    """Return whether the text names the control: "Arm B (control)", but not "Drug A + placebo"."""
    name = _CONTROL_WITH_DRUG.sub(r"\1", text)
    if "+" in name or len(name) > _LONGEST_CONTROL_NAME:
        return False
    return bool(_CONTROL.fullmatch(plain_words(name)))


def is_active(text: str) -> bool:
    """Return whether the text names the arm that is not the control, such as "Experimental"."""
    words = plain_words(text)
    named = _ACTIVE.search(words) or words in ("treatment", "treated", "study drug")
    return bool(named) and not is_control(text)


def is_tick(text: str) -> bool:
    """Return whether the text is a tick or a cross in a box."""
    return normalised(text) in _TICKS


def mentions_backfill(text: str) -> bool:
    """Return whether the text has a word for backfill, even if only to say "not backfill"."""
    return bool(BACKFILL.search(plain_words(text)))


@lru_cache(maxsize=4096)
def yes_or_no(text: str) -> bool | None:
    """Return True for "Yes", "1" or "1=Yes", False for their opposites, and otherwise None."""
    value = number(text)
    if value is not None:
        return bool(value) if value in (0, 1) else None
    answer = _CODE_BESIDE_ANSWER.sub("", normalised(text))
    if answer in _YES:
        return True
    if answer in _NO:
        return False
    return None


@lru_cache(maxsize=4096)
def outcome_of(text: str) -> Outcome | None:
    """Return the outcome that a cell under "DLT" gives, or None unless it plainly gives one."""
    answer = yes_or_no(text)
    if answer is not None:
        return "dlt" if answer else "no-dlt"
    words = plain_words(text)
    is_pending = PENDING.search(words) or _STILL_OBSERVED.fullmatch(words)
    if _AFFIRMS_DLT.match(normalised(text)) and not _NOT_A_REPORT.search(words):
        hedged = is_pending or UNSURE.search(normalised(text))
        # "Y/N" is a form that nobody filled in, and "DLT: N" is no report of a DLT.
        return None if hedged or words in ("y n", "dlt n") else "dlt"
    if is_pending:
        return "pending"
    if NOT_EVALUABLE.search(words) or words.partition(" ")[0] == "ne":
        return "not-evaluable"
    # "None*" is not taken as no DLT, because its asterisk points to a footnote that may qualify it.
    if _DENIES_DLT.fullmatch(words) and "*" not in text:
        return "no-dlt"
    return None


@lru_cache(maxsize=4096)
def status_of(text: str) -> Status | None:
    """Return the patient's status that the text gives, or None."""
    words = plain_words(text)
    for status, pattern in _STATUSES.items():
        if pattern.search(words):
            return status
    return None


def parse_flag(cell: Cell) -> bool:
    """Return a cell's yes or no. A tick is a yes, and a blank is a box that is not ticked."""
    answer = yes_or_no(cell.text)
    if answer is not None:
        return answer
    if is_tick(cell.text):
        return True
    if is_missing(cell.text):
        return False
    raise InputError(f"must be yes or no (1 or 0), not {quoted(cell.text)}")


def parse_outcome(cell: Cell) -> Outcome | None:
    """Return one patient's outcome, or None for a blank, "NA" or the like."""
    outcome = outcome_of(cell.text)
    if outcome is None and not is_missing(cell.text):
        cause = 'must be yes or no (1 or 0), "NE" or "pending" for one patient'
        raise InputError(f"{cause}, not {quoted(cell.text)}")
    return outcome


def parse_backfill(cell: Cell) -> bool:
    """Return whether a cell marks backfill, by "Backfill" or "Escalation", or by a yes or no."""
    words = plain_words(cell.text)
    if BACKFILL.search(words) and not _NEGATION.search(words):
        return True
    if ESCALATION.search(words):
        return False
    return parse_flag(cell)
