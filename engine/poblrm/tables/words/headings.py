"""Takes a column's heading apart into the ideas that it names, however it is spelt.

An *idea* stands for a set of synonyms in the vocabulary. "No. of evaluable subjects" has the ideas
"number", "evaluable" and "patients". Words may be run together: "DLTEVLFL" has "dlt" and
"evaluable". A heading may also name a factor of the grid and a unit, as "Dose of Drug A (mg)" does.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from poblrm.tables.reading.cells import letters_and_digits, normalised, squeezed
from poblrm.tables.words.level_names import SCHEDULE, LevelNames
from poblrm.tables.words.vocabulary import CDISC_VARIABLES, IDEA_OF, IDEAS, PHRASES

# These three limits are choices, which bound the time that a very long heading can take.
_LONGEST_HEADING = 200
"""Only this many characters of a heading are read."""
_LONGEST_COMPOUND = 29
"""A word with more letters is not split into known words."""
_MOST_WORDS_IN_FACTOR_NAME = 8
"""A factor's name with more words is found only if it is the whole heading."""

# "mg", "mcg" or "mg/m2", but not the "g/dl" of a laboratory value.
_UNIT = re.compile(
    r"(?<![a-z])(?:[mμnuk]?g|mcg|ml|iu|gy|mbq)(?: ?/ ?(?:m\^?2|kg))?(?![a-z]|/[dm]?l)"
)
# A code and its meaning: "1" and "no" in "dlt (1=no, 2=yes)".
_LEGEND = re.compile(r"(\w+) ?= ?([^\W\d][\w -]*?)(?=\s*(?:[,;/)\]]|\w+ ?=|$))")
# "dd/mm/yyyy" or "yyyy-mm-dd".
_DATE_FORMAT = re.compile(r"\b(?:(?:dd|mmm?|mon|yy|yyyy)[-/. ]?){3}\b")
# The place between the words of "firstDose".
_CAMEL_CASE_JOIN = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
# "no.", "#", or the "no" of "no of patients".
_NUMBER_SIGN = re.compile(r"\bno\.|#|\bno(?= of\b)")
# A run of letters or of digits: "dose" and "2" in "dose2".
_WORD = re.compile(r"[^\W\d]+|\d+")

# Short pieces that are trusted inside a compound, as in "subjid", "dltfl" and "ittfl".
_SHORT_PIECES = {"id", "no", "of", "fl", "fn", "dt", "cd", "yn", "pt", "nb", "nr"}
_SHORT_PIECES |= {"mg", "itt", "fas", "pk"}
# The factor that a number or a letter points to, as in "dose2" or "DOSEB".
_POSITIONS = {"1": 0, "2": 1, "3": 2, "4": 3, "a": 0, "b": 1, "c": 2, "d": 3}
# The ideas that may stand beside such a number or letter. The blank one is filler.
_BESIDE_A_POSITION = {"dose", "drug", "level", "actual", "planned", "number", ""}


class Heading(NamedTuple):
    """What a heading says. A factor is known by its index in the grid."""

    ideas: tuple[str, ...]
    """Its ideas in order, without filler such as "of". A word that is not known is "unknown"."""
    factors: tuple[int, ...]
    """The factors that it names."""
    position: int | None
    """The factor that it means by a number or a letter, as in "dose2", or None."""
    unit: str
    """The unit that it names, such as "mg", or ""."""
    words: tuple[str, ...]
    """Its words in lower case, apart from the factors and the unit."""

    @property
    def rank(self) -> int:
        """1 for what was actually given, -1 for what was only planned, and otherwise 0."""
        return int(self.has_idea("actual")) - int(self.has_idea("planned", "randomised"))

    def has_idea(self, *ideas: str) -> bool:
        """Return whether it has any of these ideas."""
        return not set(ideas).isdisjoint(self.ideas)

    def has_word(self, *words: str) -> bool:
        """Return whether it has any of these very words."""
        return not set(words).isdisjoint(self.words)


def legend(text: str) -> dict[str, str]:
    """Return the codes that a heading explains: {"1": "no", "2": "yes"} for "DLT (1=No, 2=Yes)"."""
    codes = dict(_LEGEND.findall(normalised(text[:_LONGEST_HEADING])))
    # A lone "x=y" is a legend only if its code is 0 or 1.
    if len(codes) > 1 or "0" in codes or "1" in codes:
        return codes
    return {}


class HeadingReader:
    """Reads headings for one grid, given the names of each factor's levels."""

    def __init__(self, levels: Sequence[LevelNames]) -> None:
        self._levels = levels
        self._factor_by_name = {
            letters_and_digits(each.factor.name): factor for factor, each in enumerate(levels)
        }
        self._cache: dict[str, Heading] = {}

    def read(self, text: str) -> Heading:
        """Return what a heading says."""
        if text not in self._cache:
            self._cache[text] = self._take_apart(text)
        return self._cache[text]

    def _take_apart(self, text: str) -> Heading:
        """Work out what a heading says, which `read` then remembers."""
        for factor, each in enumerate(self._levels):
            if squeezed(text) == squeezed(each.factor.name):
                return Heading(ideas=(), factors=(factor,), position=None, unit="", words=())
        plain = _tidied(text)
        unit_match = _UNIT.search(plain)
        unit = squeezed(unit_match[0]) if unit_match else ""
        plain = " ".join(_WORD.findall(_UNIT.sub(" ", plain)))
        for pattern, replacement in PHRASES.items():
            plain = re.sub(pattern, replacement, plain)
        pieces = []
        for word in plain.split():
            pieces += self._split_compound(word) or [word]
        factors, words = self._separate_factors(pieces)
        position = None if factors else self._take_position(words)
        # A factor may have a unit that is not a usual one, such as "tablets".
        own_units = {letters_and_digits(self._levels[factor].unit) for factor in factors}
        ideas = [IDEA_OF.get(word, "unknown") for word in words if word not in own_units]
        return Heading(tuple(filter(None, ideas)), factors, position, unit, tuple(words))

    @cached_property
    def _pieces(self) -> set[str]:
        """The words that a compound may be made of.

        Short words would be found in any, so a word needs three letters, or four if its idea is
        "unrelated". `_SHORT_PIECES` and the factors' names are the exceptions.
        """
        unrelated = IDEAS["unrelated"].split()
        long_words = {word for word in IDEA_OF if len(word) > (3 if word in unrelated else 2)}
        return long_words | _SHORT_PIECES | set(self._factor_by_name)

    def _split_compound(self, word: str, at_start: bool = True) -> list[str]:
        """Return the known words in a compound, such as "dlt", "evl" and "fl", or else [].

        "n" may also start one, as in "ndlt", and "n", "a" or "b" may end one, as in "dosea".
        """
        whole_words = IDEA_OF if at_start else ("n", "a", "b")
        if word in self._pieces or word in whole_words:
            return [word]
        if len(word) > _LONGEST_COMPOUND:
            return []
        for length in range(len(word) - 1, 0, -1):
            first = word[:length]
            if first in self._pieces or (at_start and first == "n"):
                rest = self._split_compound(word[length:], at_start=False)
                if rest:
                    return [first, *rest]
        return []

    def _separate_factors(self, words: list[str]) -> tuple[tuple[int, ...], list[str]]:
        """Return the factors whose names are among the words, and the words that are left."""
        factors = []
        other_words = []
        start = 0
        while start < len(words):
            # The longest run of words that spells a name wins.
            for end in range(min(len(words), start + _MOST_WORDS_IN_FACTOR_NAME), start, -1):
                name = "".join(words[start:end])
                if name in self._factor_by_name:
                    factors.append(self._factor_by_name[name])
                    start = end
                    break
            else:
                other_words.append(words[start])
                start += 1
        return tuple(dict.fromkeys(factors)), other_words

    def _take_position(self, words: list[str]) -> int | None:
        """Return the factor that a lone number or letter means, and remove that from `words`."""
        marks = [word for word in words if word in _POSITIONS]
        other_ideas = {IDEA_OF.get(word) for word in words if word not in marks}
        if len(marks) != 1 or not other_ideas <= _BESIDE_A_POSITION:
            return None
        mark = marks[0]
        if mark.isdigit() and other_ideas.isdisjoint(("dose", "drug", "level")):
            return None
        # "B" is Drug B, wherever that stands in the grid.
        named = [factor for factor, each in enumerate(self._levels) if mark in each.factor_names]
        if named:
            factor = named[0]
        else:
            # "Drug C" is not the third of Drugs A, B and D.
            has_short_names = any(len(each.factor_names) > 1 for each in self._levels)
            if not other_ideas or (mark.isalpha() and has_short_names):
                return None
            factor = _POSITIONS[mark]
            if factor >= len(self._levels):
                return None
        words.remove(mark)
        return factor


def _tidied(text: str) -> str:
    """Return a heading in lower case, with its signs and any CDISC name spelt out in words.

    A legend, a date format and a schedule such as "QD" are dropped.
    """
    plain = unicodedata.normalize("NFKC", text[:_LONGEST_HEADING])
    plain = normalised(_CAMEL_CASE_JOIN.sub(" ", plain))
    if legend(text):
        plain = _LEGEND.sub("", plain)
    plain = _DATE_FORMAT.sub("", plain)
    for pattern, replacement in CDISC_VARIABLES.items():
        if match := re.fullmatch(pattern, plain):
            plain = match.expand(replacement)
    plain = _NUMBER_SIGN.sub(" number ", plain).replace("%", " percent ")
    return SCHEDULE.sub(" ", plain.replace("_", " "))
