"""Takes a heading apart into the ideas that it names, however it is spelt or run together."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from poblrm.tables.reading.cells import folded, keyword, squeezed
from poblrm.tables.words.arm_names import SCHEDULE, LevelNames
from poblrm.tables.words.vocabulary import IDEA_OF, IDEAS, PHRASES, VARIABLES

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
        for pattern, words in VARIABLES.items():
            plain = match.expand(words) if (match := re.fullmatch(pattern, plain)) else plain
        plain = re.sub(r"\bno\.|#|\bno(?= of\b)", " number ", plain).replace("%", " percent ")
        plain = SCHEDULE.sub(" ", plain.replace("_", " "))
        unit = match[0] if (match := _UNIT.search(plain)) else ""
        plain = " ".join(re.findall(r"[^\W\d]+|\d+", _UNIT.sub(" ", plain)))
        for pattern, words in PHRASES.items():
            plain = re.sub(pattern, words, plain)
        pieces = [piece for word in plain.split() for piece in self._split(word) or [word]]
        factors, rest = self._take_factors(pieces)
        position = self._take_position(rest) if not factors else None
        own = {keyword(self._levels[at].unit) for at in factors}
        ideas = [IDEA_OF.get(word, "?") for word in rest if word not in own]
        return Heading(tuple(filter(None, ideas)), factors, position, squeezed(unit), tuple(rest))

    @cached_property
    def _pieces(self) -> set[str]:
        """What a heading may be run together from. Short words would be found in any."""
        short = "id no of fl fn dt cd yn pt nb nr"
        aside = IDEAS["aside"].split()
        words = {word for word in IDEA_OF if len(word) > (3 if word in aside else 2)}
        return words | set(short.split()) | set(self._names) | {"mg", "itt", "fas", "pk"}

    def _split(self, word: str, start: bool = True) -> list[str]:
        """Such as "dlt", "evl" and "fl". Nothing if it is not made of known words."""
        if word in self._pieces or word in (IDEA_OF if start else ("n", "a", "b")):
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
        others = {IDEA_OF.get(word) for word in words if word not in marks}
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
