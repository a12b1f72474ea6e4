"""Reads the manual's Markdown pages, and turns them into the HTML that Qt can show.

markdown-it parses a page into a flat list of tokens. A heading or a paragraph is an opening token,
then one whose `children` are its inline parts, then a closing token. Among those parts, a link is
likewise "link_open", its words, and "link_close". The tokens are adjusted before they are rendered.
"""

import itertools
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

INDEX = "README.md"
"""The manual's first page, which links to all the others."""

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


class Entry(NamedTuple):
    """A line of the manual's contents."""

    file: str
    title: str


def contents(folder: Path) -> list[Entry]:
    """Return the index, and then each page that it links to, under the first link's words."""
    titles = {INDEX: "Contents"}
    for token in _MARKDOWN.parse(source(folder, INDEX)):
        for part, next_part in itertools.pairwise(token.children or []):
            if part.type == "link_open":
                file = _linked_page(folder, INDEX, part)
                if file:
                    titles.setdefault(file, next_part.content)
    return [Entry(file, title) for file, title in titles.items()]


def source(folder: Path, file: str) -> str:
    """Return a page's Markdown, or a page that says that it is missing."""
    try:
        return (folder / file).read_text(encoding="utf-8")
    except OSError:
        return f"# {file}\n\nThis page is missing from the installation. Install POBLRM again."


def html(folder: Path, file: str) -> str:
    """Return a page as HTML, with an anchor on each heading, and links only within the manual."""
    tokens = _MARKDOWN.parse(source(folder, file))
    anchor_uses: Counter[str] = Counter()
    for token, next_token in itertools.pairwise(tokens):
        if token.type == "heading_open":
            anchor = _anchor(next_token)
            # Later headings with the same words are numbered, as on GitHub.
            earlier_uses = anchor_uses[anchor]
            token.attrs["id"] = f"{anchor}-{earlier_uses}" if earlier_uses else anchor
            anchor_uses[anchor] += 1
        elif token.type == "table_open":
            token.attrs.update(cellspacing=0, cellpadding=5)
        elif token.type == "paragraph_open" and next_token.content.startswith("!["):
            token.attrs["class"] = "figure"
        if next_token.children:
            _unlink_outside(folder, file, next_token.children)
    text: str = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    # Qt would show the last line break of a block of code as an empty line.
    return text.replace("\n</code></pre>", "</code></pre>")


def _anchor(heading_content: Token) -> str:
    """Return a heading's anchor as GitHub names it, so that one link serves in both places."""
    words = "".join(part.content for part in heading_content.children or [])
    return re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")


def _linked_page(folder: Path, file: str, link: Token) -> str | None:
    """Return the page that a link in `file` leads to, or None if it is not one of the manual's."""
    address = urlsplit(str(link.attrs["href"]))
    if address.scheme or address.netloc:
        return None
    # A link with no path leads to a section of its own page.
    page = unquote(address.path) or file
    if re.fullmatch(r"[\w-]+\.md", page) and (folder / page).is_file():
        return page
    return None


def _unlink_outside(folder: Path, file: str, parts: list[Token]) -> None:
    """Turn each link that leads out of the manual into plain text, in place.

    The program opens no connection. A web address therefore follows the link's words in brackets,
    to be copied, unless the words already hold it.
    """
    leads_outside = False
    web_address = ""
    link_words = ""
    for part in parts:
        if part.type == "link_open":
            leads_outside = _linked_page(folder, file, part) is None
            if leads_outside:
                address = str(part.attrs["href"])
                web_address = address if urlsplit(address).netloc else ""
                link_words = ""
                _make_text(part, "")
        elif part.type == "link_close" and leads_outside:
            needs_address = web_address and web_address not in link_words
            _make_text(part, f" ({web_address})" if needs_address else "")
        else:
            link_words += part.content


def _make_text(token: Token, text: str) -> None:
    token.type = "text"
    token.content = text
