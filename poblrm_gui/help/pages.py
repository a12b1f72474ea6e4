"""The manual's Markdown pages, as the HTML that Qt can show."""

import itertools
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

INDEX = "README.md"

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


class Entry(NamedTuple):
    file: str
    title: str


def contents(folder: Path) -> list[Entry]:
    """The index, then each page that it links to, under the link's words."""
    titles = {INDEX: "Contents"}
    for block in _MARKDOWN.parse(source(folder, INDEX)):
        parts = block.children or []
        for link, words in itertools.pairwise(parts):
            if link.type == "link_open" and (file := _target(folder, INDEX, link)):
                titles.setdefault(file, words.content)
    return [Entry(*each) for each in titles.items()]


def source(folder: Path, file: str) -> str:
    try:
        return (folder / file).read_text(encoding="utf-8")
    except OSError:
        return f"# {file}\n\nThis page is missing from the installation. Install POBLRM again."


def html(folder: Path, file: str) -> str:
    blocks = _MARKDOWN.parse(source(folder, file))
    seen: Counter[str] = Counter()
    for block, inside in itertools.pairwise(blocks):
        if block.type == "heading_open":
            # As GitHub names them, so that one link serves in both places.
            words = "".join(part.content for part in inside.children or [])
            name = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")
            block.attrs["id"] = f"{name}-{seen[name]}" if seen[name] else name
            seen[name] += 1
        elif block.type == "table_open":
            block.attrs.update(cellspacing=0, cellpadding=5)
        elif block.type == "paragraph_open" and inside.content.startswith("!["):
            block.attrs["class"] = "figure"
        if inside.children:
            _unlink_outside(folder, file, inside.children)
    text: str = _MARKDOWN.renderer.render(blocks, _MARKDOWN.options, {})
    return text.replace("\n</code></pre>", "</code></pre>")


def _target(folder: Path, file: str, link: Token) -> str | None:
    """The page that the link leads to, if it is one of the manual's."""
    address = urlsplit(str(link.attrs["href"]))
    target = unquote(address.path) or file
    local = not (address.scheme or address.netloc) and re.fullmatch(r"[\w-]+\.md", target)
    return target if local and (folder / target).is_file() else None


def _unlink_outside(folder: Path, file: str, parts: list[Token]) -> None:
    """The program opens no connection, so a web address is shown as text, to be copied."""
    outside, after, words = False, "", ""
    for part in parts:
        if part.type == "link_open" and (outside := not _target(folder, file, part)):
            address = str(part.attrs["href"])
            after, words = address if urlsplit(address).netloc else "", ""
            part.type, part.content = "text", ""
        elif part.type == "link_close" and outside:
            part.type, part.content = "text", f" ({after})" if after not in words else ""
        else:
            words += part.content
