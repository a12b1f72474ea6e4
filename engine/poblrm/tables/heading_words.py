"""Takes a heading apart into the ideas that it names, however it is spelt or run together."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from poblrm.tables.arm_names import SCHEDULE, LevelNames
from poblrm.tables.cells import folded, keyword, squeezed

_IDEAS = {
    "patient": "patient subject participant pt pat subj usubj case record screening person",
    "patients": "patients subjects participants pts pats npts people cases",
    "id": "id ids identifier code ref unique",
    "number": "number num no nr nb index idx",
    "count": "n count size total sample",
    "dlt": "dlt dlts",
    "toxicity": "tox toxicity toxicities toxic ntox",
    "evaluable": "evaluable eval evl evaluated assessable assessed evaluability dds analysed "
    "denominator",
    "not": "not non without free",
    "pending": "pending awaiting outstanding",
    "ongoing": "ongoing",
    "treated": "treated dosed safety saf exposed",
    "enrolled": "enrolled enrolment enrollment enrol enroll enrl recruited entered entry included "
    "inclusion incl accrued accrual registered registration consent consented informed",
    "excluded": "excluded exclude exclusion replaced withdrawn withdrew dropout dropouts dropped "
    "discontinued valid invalid deleted duplicate",
    "subset": "subset",
    "control": "control controls ctrl ctl placebo soc comparator",
    "active": "active experimental exp investigational",
    "combination": "combination combinations combo comb",
    "treatment": "treatment trt regimen tx",
    "dose": "dose doses dosing dosage adm administration infusion",
    "level": "level lvl dl",
    "drug": "drug agent compound",
    "arm": "arm allocation assignment",
    "group": "group grp",
    "actual": "actual actually act given received administered",
    "planned": "planned plan assigned allocated intended nominal scheduled protocol",
    "randomised": "randomised randomized randomisation randomization rand",
    "cohort": "cohort coh",
    "date": "date dt dtc dtm dat datetime",
    "first": "first start started starting initial st",
    "visit": "visit cycle week day timepoint folder instance course",
    "assessment": "assessment evaluation review observation",
    "window": "window period",
    "completed": "completed complete completion finished",
    "order": "order sequence seq",
    "row": "row obs line unnamed",
    "note": "note notes comment comments remark remarks",
    "backfill": "backfill backfilled",
    "status": "status disposition",
    "outcome": "outcome result",
    "type": "type part stage phase category",
    "site": "site centre center hospital institution",
    "study": "study trial source",
    "reason": "reason reasons why",
    "override": "override overruling",
    "weight": "weight weights",
    "event": "event events",
    "share": "percent pct rate proportion",
    "detail": "term description describe details detail specify onset grade",
    # Each of these makes a column one that is about something else.
    "aside": "age sex gender race ethnic ethnicity birth born dob height bmi bsa ecog performance "
    "karnofsky country region investigator physician initials tumour tumor cancer diagnosis "
    "disease histology indication mutation biomarker biopsy baseline prior previous lines smoker "
    "smoking history metastases response responders responses efficacy recist progression "
    "survival alive death died pk pd auc cmax lab alt ast creatinine bilirubin neutrophils "
    "platelets haemoglobin hemoglobin ecg qtc ae aes sae saes teae adverse serious severity "
    "related causality concomitant fasted fed food cumulative cum recommended recommendation "
    "advised advice next decision estimate estimated probability posterior mean median ci lower "
    "upper target mtd last end duration days weeks months cycles reduction reductions reduced "
    "interruption interrupted delay delayed modification modified intensity compliance unit units "
    "route frequency batch lot kit by verified signed sdv locked frozen query queries created "
    "updated extracted extract export cutoff version form page project domain itt fas "
    "stratum hospitalised hospitalized meeting deaths sites lesions males females mrn albumin "
    "haematological hematological haematologic hematologic stable partial nurse monitor",
    "": "of the with for in at on to a an any had has have who was were is did experienced "
    "experiencing occurred occurrence observed flag fl fn yn yes y per set population pop "
    "analysis name label cd s or and during this",
}
_IDEA_OF = {word: idea for idea, words in _IDEAS.items() for word in words.split()}
_PHRASES = {
    r"dose ?limiting ?toxicit(y|ies)": "dlt",
    r"\b(un|in|non)(evaluable|eval)\b|\bne\b": "not evaluable",
    r"dose determining|\bat risk$|(?<=dlt )(analysis )?(set|population|pop)\b": "evaluable",
    r"per protocol|^(analysis )?(set|population)$": "subset",
    r"standard (of )?care": "control",
    r"back fill": "backfill",
    r"^(redcap |study )?event (name|oid)$": "visit",
    r"\b(yes (or )?no|y n|no yes|0 1|1 0|true false)\b": "flag",
    r"\b(c|cycle) 1 (d|day) 1\b|^day 1\b": "first dose",
    r"\bcohort time\b": "order",
    r"\bon study\b": "enrolled",
    r"^(still )?in (dlt )?(window|follow up)$": "pending",
    r"\b(in )?(c|cycle) 1\b(?=.*dlt)|(?<=dlt )(in )?(c|cycle) 1\b": "",
    r"\b(1 st)\b": "first",
    r"\b(study|trial) (?=arm|group|drug|treatment|patient|subject|cohort|part)": "",
}
# CDISC's names, which are not made of words.
_VARIABLES = {
    r"trt(01)?an?|actarm(cd)?": "actual treatment",
    r"trt(01)?pn?": "planned treatment",
    r"(trt|tr01|ap01)sdtm?|rf(x)?stdtc|exst(dtc|dat)": "first dose date",
    r"(trt|tr01|ap01)edtm?|rf[xp]?endtc|brth\w+|dth\w+|lstalvdt|age\w{1,4}|racen|sexn": "last",
    r"pp(s|rot)?fl|complfl|anl\d+fl": "subset",
    r"eff(ic)?fl|inv(id|nam)|[ac]?(weight|height|bmi|ecog)bl": "baseline",
    r"rfic(dt|dtc)": "consent date",
    r"a?visit(n|num)?": "visit",
    r"adtm?": "assessment date",
    r"a(st)?dy|aseq": "days",
    r"eo[st]stt": "study status",
    r"dc[st]reas": "study reason",
    r"dltevfl|dltefl": "dlt evaluable flag",
    r"usubjid": "unique subject id",
    r"ae(term|decod|toxgr|ser|rel|sev)": "ae",
}
_UNIT = re.compile(
    r"(?<![a-z])(?:[mμnuk]?g|mcg|ml|iu|gy|mbq)(?: ?/ ?(?:m\^?2|kg))?(?![a-z]|/[dm]?l)"
)
_LEGEND = re.compile(r"(\w+) ?= ?([^\W\d][\w -]*?)(?=\s*(?:[,;/)\]]|\w+ ?=|$))")
_DATE_FORMAT = re.compile(r"\b(?:(?:dd|mmm?|mon|yy|yyyy)[-/. ]?){3}\b")
_LONGEST = 200


class Heading(NamedTuple):
    ideas: tuple[str, ...]
    """In order. A word that is not known stands as "?"."""
    factors: tuple[int, ...]
    """Those that it names."""
    position: int | None
    """The factor that it means by a number or a letter, as in "dose2"."""
    unit: str
    words: tuple[str, ...]

    @property
    def rank(self) -> int:
        """What was given counts for more than what was planned."""
        return self.has("actual") - self.has("planned randomised")

    def has(self, ideas: str) -> bool:
        """Any of them."""
        return not set(ideas.split()).isdisjoint(self.ideas)


def legend(text: str) -> dict[str, str]:
    """The codes of a heading such as "DLT (1=No, 2=Yes)"."""
    found = dict(_LEGEND.findall(folded(text[:_LONGEST])))
    return found if len(found) > 1 or found.keys() & {"0", "1"} else {}


class HeadingReader:
    def __init__(self, levels: Sequence[LevelNames]) -> None:
        self._levels = levels
        self._names = {keyword(each.factor.name): at for at, each in enumerate(levels)}
        self._read: dict[str, Heading] = {}

    def __call__(self, text: str) -> Heading:
        if text not in self._read:
            self._read[text] = self._heading(text)
        return self._read[text]

    def _heading(self, text: str) -> Heading:
        for at, each in enumerate(self._levels):
            if squeezed(text) == squeezed(each.factor.name):
                return Heading((), (at,), None, "", ())
        plain = unicodedata.normalize("NFKC", text[:_LONGEST])
        plain = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain))
        plain = _DATE_FORMAT.sub("", _LEGEND.sub("", plain) if legend(text) else plain)
        for pattern, words in _VARIABLES.items():
            plain = words if re.fullmatch(pattern, plain) else plain
        plain = re.sub(r"\bno\.|#|\bno(?= of\b)", " number ", plain).replace("%", " percent ")
        plain = SCHEDULE.sub(" ", plain.replace("_", " "))
        unit = match[0] if (match := _UNIT.search(plain)) else ""
        plain = " ".join(re.findall(r"[^\W\d]+|\d+", _UNIT.sub(" ", plain)))
        for pattern, words in _PHRASES.items():
            plain = re.sub(pattern, words, plain)
        pieces = [piece for word in plain.split() for piece in self._split(word) or [word]]
        factors, rest = self._take_factors(pieces)
        position = self._take_position(rest) if not factors else None
        own = {keyword(self._levels[at].unit) for at in factors}
        ideas = [_IDEA_OF.get(word, "?") for word in rest if word not in own]
        return Heading(tuple(filter(None, ideas)), factors, position, squeezed(unit), tuple(rest))

    @cached_property
    def _pieces(self) -> set[str]:
        """What a heading may be run together from. Short words would be found in any."""
        short = "id no of fl fn dt cd yn pt nb nr"
        aside = _IDEAS["aside"].split()
        words = {word for word in _IDEA_OF if len(word) > (3 if word in aside else 2)}
        return words | set(short.split()) | set(self._names) | {"mg", "itt", "fas", "pk"}

    def _split(self, word: str, start: bool = True) -> list[str]:
        """Such as "dlt", "evl" and "fl". Nothing if it is not made of known words."""
        if word in self._pieces or word in (_IDEA_OF if start else ("n", "a", "b")):
            return [word]
        for end in range(len(word) - 1, 0, -1) if len(word) < 30 else ():
            known = word[:end] in self._pieces or (start and word[:end] == "n")
            if known and (rest := self._split(word[end:], start=False)):
                return [word[:end], *rest]
        return []

    def _take_factors(self, words: list[str]) -> tuple[tuple[int, ...], list[str]]:
        factors, rest, at = [], [], 0
        while at < len(words):
            ends = range(min(len(words), at + 8), at, -1)
            end = next((end for end in ends if "".join(words[at:end]) in self._names), None)
            if end:
                factors.append(self._names["".join(words[at:end])])
            else:
                rest.append(words[at])
            at = end or at + 1
        return tuple(dict.fromkeys(factors)), rest

    def _take_position(self, words: list[str]) -> int | None:
        marks = [word for word in words if re.fullmatch("[1-4a-d]", word)]
        others = {_IDEA_OF.get(word) for word in words if word not in marks}
        if len(marks) != 1 or not others <= {
            "dose",
            "drug",
            "level",
            "actual",
            "planned",
            "",
            "number",
        }:
            return None
        mark = marks[0]
        if mark.isdigit() and others.isdisjoint(("dose", "drug", "level")):
            return None
        named = [at for at, each in enumerate(self._levels) if mark in each.names]
        if (
            not named
            and (not others or any(each.names[1:] for each in self._levels))
            and mark > "9"
        ):
            return None  # "Drug C" is not the third of Drugs A, B and D.
        at = named[0] if named else "1234abcd".index(mark) % 4
        if at >= len(self._levels) or not (named or others):
            return None
        words.remove(mark)
        return at
