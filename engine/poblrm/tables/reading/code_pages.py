"""Turns a file's bytes into text. One that is not Unicode is known by the words that it spells."""

import codecs
import contextlib
import locale
import re
import sys

from poblrm.errors import InputError, Problem
from poblrm.tables.reading.choices import Question, Unanswered

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
ENCODING = Question(
    "encoding",
    "The file was saved in",
    {
        "cp1252": "Windows, Western Europe",
        "mac-roman": "Excel for Mac",
        "cp1250": "Windows, Central Europe",
        "cp1251": "Windows, Cyrillic",
        "cp1253": "Windows, Greek",
        "cp1254": "Windows, Turkish",
        "gbk": "Windows, Simplified Chinese",
        "cp932": "Windows, Japanese",
        "cp949": "Windows, Korean",
    },
)
# Excel's plain "CSV" is in the code page of the Windows machine that saved it.
_OWN_PAGE = locale.getencoding() if sys.platform == "win32" else "cp1252"
_WESTERN = "àâçéèêëîïôùûüœ äöüßé áéíóúñü àèéìòù áàâãçéêíóôõú åæøé åäöé"
_CENTRAL = "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž"
_ALPHABETS = {"cp1252": _WESTERN, "mac-roman": _WESTERN, "cp1250": _CENTRAL}
_SIGNS = "\xa0«»“”„‘’–—…°±µ×÷·•§®©™€£²³½¼¾≥≤†‡ºª¿¡"  # noqa: RUF001
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_LETTER = r"[^\W\d_²³½¼¾µºª]"
# What the wrong code page makes of a word: a sign inside it, or a letter where it cannot stand.
_MISSPELT = re.compile(
    rf"{_LETTER}[^\w\xa0’–—…×·±≥≤]+{_LETTER}|[a-z]{{2}}[²³¼¾]|[²³½¼¾£¿]{_LETTER}{{2}}(?<!^¿..)"
    r"|[a-zß-ÿ][À-ÞŠŽŒŸ]|^[À-ÖØ-ÞŠŽŒŸ](?<![ÀÈÉÅ])$|[À-ÿ]{4}|[ìò].|œ[^uid]|è[aiouy]|è[^e]*[aoy]$|êc?$"
)


def decode(content: bytes, encoding: str | None = None) -> str:
    """`encoding` is for a file that is not Unicode."""
    marked = _marked_encoding(content)
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(error.encoding, "replace")
        if marked or b"\0" in content:
            raise InputError([Problem(*_not_text(before))]) from None
        if not (text := _legacy_text(content, encoding)):
            (place,), cause = _not_text(before)
            raise Unanswered(ENCODING, place, cause) from None
    if "\0" in text:
        raise InputError([Problem(*_not_text(text[: text.index("\0")]))])
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:1000]
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _legacy_text(content: bytes, chosen: str | None) -> str:
    """Nothing if no code page, or more than one, makes sense of it."""
    found = {}
    for page in [chosen] if chosen else dict.fromkeys([_OWN_PAGE, *_ALPHABETS]):
        with contextlib.suppress(UnicodeDecodeError):
            text = content.decode(page)
            if chosen or page not in _ALPHABETS or _is_spelt_well(text, _ALPHABETS[page]):
                found[page] = text
    texts = set(found.values())
    return found.get(_OWN_PAGE) or (texts.pop() if len(texts) == 1 else "")


def _is_spelt_well(text: str, alphabets: str) -> bool:
    """Whether each word could be one of some language."""
    languages = [set(letters + _SIGNS) for letters in alphabets.split()]
    for word in {word for word in _WORD.findall(text) if not word.isascii()}:
        unusual = {letter for letter in word.lower() if not letter.isascii()}
        if _MISSPELT.search(word) or not any(unusual <= letters for letters in languages):
            return False
    return True


def _not_text(before: str) -> tuple[tuple[str], str]:
    line = before.count("\n") + 1
    cause = "is not text in a known encoding: save the table as CSV UTF-8 or as XLSX"
    return (f"line {line}",), cause
