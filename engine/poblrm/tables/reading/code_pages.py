"""Turns a text file's bytes into text.

Unicode is known by its byte-order mark, or by being valid UTF-8. Any other file is in a code page:
an older encoding for one region, which the file does not name. The likely ones are tried, and one
is accepted if the words that it spells look like words. Failing that, the user is asked.

A *byte-order mark* is a few bytes at the start of a file that name its Unicode encoding. To ask the
user, `Unanswered` is raised with the question `ENCODING`, and the file is read again with the
answer.
"""

import codecs
import locale
import re
import sys

from poblrm.errors import InputError, Problem
from poblrm.tables.reading.choices import Question, Unanswered

ENCODING = Question(
    topic="encoding",
    title="The file was saved in",
    options={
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
_NOT_TEXT = "is not text in a known encoding: save the table as CSV UTF-8 or as XLSX"

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE_BYTES = 1000
"""How much of a file's start is looked at for UTF-16 with no mark. Any few lines would do."""

# Excel's plain "CSV" is in the code page of the Windows machine that saved it.
_OWN_PAGE = locale.getencoding() if sys.platform == "win32" else "cp1252"

# The letters outside ASCII that each language uses.
_WESTERN = (
    "àâçéèêëîïôùûüœ",  # French
    "äöüßé",  # German
    "áéíóúñü",  # Spanish
    "àèéìòù",  # Italian
    "áàâãçéêíóôõú",  # Portuguese
    "åæøé",  # Danish and Norwegian
    "åäöé",  # Swedish and Finnish
)
_CENTRAL = (
    "ąćęłńóśźż",  # Polish
    "áčďéěíňóřšťúůýž",  # Czech
    "áäčďéíĺľňóôŕšťúýž",  # Slovak
    "áéíóöőúüű",  # Hungarian
    "ăâîşţ",  # Romanian
    "čćđšž",  # Croatian and Slovene
)
_ALPHABETS = {"cp1252": _WESTERN, "mac-roman": _WESTERN, "cp1250": _CENTRAL}
# Signs that may turn up in any language.
_SIGNS = "\xa0«»“”„‘’–—…°±µ×÷·•§®©™€£²³½¼¾≥≤†‡ºª¿¡"  # noqa: RUF001

# A run of ASCII letters and of any characters outside ASCII, such as "Müller" or "M§ller".
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
# One letter, such as "a" or "é". Python counts "²" and "µ" as letters too, so they are taken out.
_LETTER = r"[^\W\d_²³½¼¾µºª]"
# What the wrong code page makes of a word.
_MISSPELT = re.compile(
    rf"{_LETTER}[^\w\xa0’–—…×·±≥≤]+{_LETTER}"  # A sign between letters: "M§ller".
    r"|[a-z]{2}[²³¼¾]"  # A number sign after a word: "Micha³". "m²" is fine.
    rf"|[²³½¼¾£¿]{_LETTER}{{2}}(?<!^¿..)"  # A sign before a word: "£ukasz". "¿Qué" is fine.
    r"|[a-zß-ÿ][À-ÞŠŽŒŸ]"  # A capital after a small letter: "cafÈ".
    r"|^[À-ÖØ-ÞŠŽŒŸ](?<![ÀÈÉÅ])$"  # A lone capital that is not a word: "Ð".
    r"|[À-ÿ]{4}"  # Four accented letters in a row: "Äîçà".
    r"|[ìò]."  # A letter that only ends a word, inside one: "mìsto".
    r"|œ[^uid]"  # "œroda", unlike "œuvre".
    r"|è[aiouy]|è[^e]*[aoy]$"  # "èas" or "léèba", unlike "fièvre".
    r"|êc?$"  # "siê" or "wiêc".
)


def decode(content: bytes, encoding: str | None = None) -> str:
    """Return a file's text. `encoding` is the user's answer, for a file that is not Unicode.

    Raise `Unanswered` if the code page cannot be told, and `InputError` if the file is not text.
    """
    unicode_encoding = _unicode_encoding(content)
    try:
        text = content.decode(unicode_encoding or "utf-8")
    except UnicodeDecodeError as error:
        place = _last_line(content[: error.start].decode(error.encoding, "replace"))
        # No code page can help if the file has shown itself to be Unicode, or if it has a zero
        # byte, which text in a code page does not have.
        if unicode_encoding or b"\0" in content:
            raise InputError([Problem((place,), _NOT_TEXT)]) from None
        text = _code_page_text(content, encoding)
        if not text:
            raise Unanswered(ENCODING, place, _NOT_TEXT) from None
    if "\0" in text:
        place = _last_line(text[: text.index("\0")])
        raise InputError([Problem((place,), _NOT_TEXT)])
    return text


def _unicode_encoding(content: bytes) -> str | None:
    """Return the Unicode encoding that the file's first bytes show, if they show one."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in its zeros: every other byte of ASCII text is one. Asking
    # for only a quarter leaves room for other characters.
    sample = content[:_SAMPLE_BYTES]
    if sample.count(0) > len(sample) // 4:
        zeros_come_second = sample[1::2].count(0) > sample[::2].count(0)
        return "utf-16-le" if zeros_come_second else "utf-16-be"
    return None


def _code_page_text(content: bytes, chosen_page: str | None) -> str:
    """Return the text of a file that is not Unicode, or "" if its code page cannot be told.

    The user's `chosen_page` need only decode the file. With none, this machine's own page is taken
    if it makes sense of the file, and otherwise all the pages that do must give the same text. The
    spelling is checked only for the pages in `_ALPHABETS`.
    """
    pages = [chosen_page] if chosen_page else list(dict.fromkeys([_OWN_PAGE, *_ALPHABETS]))
    text_by_page = {}
    for page in pages:
        try:
            text = content.decode(page)
        except UnicodeDecodeError:
            continue
        if chosen_page or page not in _ALPHABETS or _is_spelt_well(text, _ALPHABETS[page]):
            text_by_page[page] = text
    if text_by_page.get(_OWN_PAGE):
        return text_by_page[_OWN_PAGE]
    texts = set(text_by_page.values())
    return texts.pop() if len(texts) == 1 else ""


def _is_spelt_well(text: str, alphabets: tuple[str, ...]) -> bool:
    """Return whether each word of the text could be a word of one of these languages."""
    languages = [set(letters + _SIGNS) for letters in alphabets]
    for word in {word for word in _WORD.findall(text) if not word.isascii()}:
        unusual = {letter for letter in word.lower() if not letter.isascii()}
        if _MISSPELT.search(word) or not any(unusual <= letters for letters in languages):
            return False
    return True


def _last_line(text: str) -> str:
    """Return the place at which the text ends, such as "line 4"."""
    line_number = text.count("\n") + 1
    return f"line {line_number}"
