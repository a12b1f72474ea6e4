"""Takes a column's heading apart into the ideas that it names, however it is spelt.

An *idea* stands for a set of synonyms in the vocabulary. "No. of evaluable subjects" has the ideas
"number", "evaluable" and "patients". Words may be run together: "DLTEVLFL" has "dlt" and
"evaluable". Later steps guess from the ideas what the column holds.

A *factor* is a drug or a schedule whose dose the trial varies, and its *levels* are its doses. The
*grid* is the trial's factors and the combinations of their levels. A factor is known by its index
there, from 0. A heading may name a factor and a unit, as "Dose of Drug A (mg)" does.

The vocabulary supplies four tables. `IDEA_OF` gives each known word's idea, which is "" for filler
such as "of". `IDEAS` gives each idea's words, with spaces between them. `PHRASES` and
`CDISC_VARIABLES` map patterns to the known words that replace them: "standard of care" becomes
"control", and the drug industry's standard name "trt01p" becomes "planned treatment".

`normalised` trims a text and puts it in lower case. `squeezed` also drops its spaces, and
`letters_and_digits` its punctuation too.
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
    """The usual unit of dose that it names, such as "mg", or "". `_UNIT` has those that count."""
    words: tuple[str, ...]
    """Its words in lower case, without those that gave `factors`, `position` and `unit`.

    Filler stays, and so does an unusual unit: "Drug A (tablets)" has the one word "tablets".
    """

    @property
    def rank(self) -> int:
        """How much a column with this heading is preferred to another that holds the same thing.

        It is 1 for what was actually given, -1 for what was only planned or randomised, and
        otherwise 0. The higher is read, so "Actual dose" is preferred to "Dose", and that to
        "Planned dose".
        """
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
    # Several pairs are a legend. A single pair is one only if its code is 0 or 1, so that "Dose
    # (unit=mg)" is not taken for one.
    if len(codes) > 1 or "0" in codes or "1" in codes:
        return codes
    return {}


class HeadingReader:
    """Reads the headings of a table, for a trial with these factors.

    `levels` has one `LevelNames` for each factor, in the grid's order. Three of its attributes are
    used here. `factor.name` is the name as the user typed it, and `unit` is the unit of its doses.
    `factor_names` is the name in lower case, followed by a short name if it has one: ["drug a",
    "a"] for "Drug A" and ["agent 2", "2"] for "Agent 2", but only ["cisplatin"] for "Cisplatin".
    """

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
        # A named factor's own unit may be one that `_UNIT` does not know, such as "tablets". It
        # stays among the words, but gives no idea, which would be "unknown".
        own_units = {letters_and_digits(self._levels[factor].unit) for factor in factors}
        ideas = [IDEA_OF.get(word, "unknown") for word in words if word not in own_units]
        return Heading(tuple(filter(None, ideas)), factors, position, unit, tuple(words))

    @cached_property
    def _pieces(self) -> set[str]:
        """The words that a compound, such as "dltevlfl", may be made of.

        Very short words occur by chance inside longer ones: "into" would split into "in" and "to".
        So a known word counts only if it has at least three letters. It needs four if its idea is
        "unrelated", which marks a column that is about something else, such as "age" or "sex".
        `_SHORT_PIECES` and the factors' names count whatever their length.
        """
        unrelated = IDEAS["unrelated"].split()
        long_words = {word for word in IDEA_OF if len(word) > (3 if word in unrelated else 2)}
        return long_words | _SHORT_PIECES | set(self._factor_by_name)

    def _split_compound(self, word: str, at_start: bool = True) -> list[str]:
        """Return the known words in a compound, such as "dlt", "evl" and "fl", or else [].

        "n" may also start one, as in "ndlt", and "n", "a" or "b" may end one, as in "dosea".

        The longest first piece that lets the rest be split is taken. `at_start` is False when
        `word` is the rest of a longer word.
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
        """Return the factor that a lone number or letter points to, or else None.

        "Dose 2" points to the second factor, whose index is 1. The heading must have just one such
        number or letter, and its other words must all be about dosing or be filler. If a factor is
        returned, the number or letter is removed from `words`.
        """
        pointers = [word for word in words if word in _POSITIONS]
        other_ideas = {IDEA_OF.get(word) for word in words if word not in pointers}
        if len(pointers) != 1 or not other_ideas <= _BESIDE_A_POSITION:
            return None
        pointer = pointers[0]
        # A digit may number anything, as in "No. 2", or be a dose itself. So unlike a letter, it
        # points to a factor only beside a word for a dose, a drug or a level.
        if pointer.isdigit() and other_ideas.isdisjoint(("dose", "drug", "level")):
            return None
        # A short name is tried before a place: "B" is Drug B even if that is listed first.
        named = [factor for factor, each in enumerate(self._levels) if pointer in each.factor_names]
        if named:
            factor = named[0]
        else:
            # No factor has this short name, so it can only be a place in the grid's order. A second
            # entry in `factor_names` is a short name. If any factor has one, a letter would be a
            # name and not a place: "Drug C" is not the third of Drugs A, B and D. A letter with no
            # other word beside it says too little to be a place either.
            has_short_names = any(len(each.factor_names) > 1 for each in self._levels)
            if not other_ideas or (pointer.isalpha() and has_short_names):
                return None
            factor = _POSITIONS[pointer]
            if factor >= len(self._levels):
                return None
        words.remove(pointer)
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
