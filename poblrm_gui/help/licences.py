"""The licences of the libraries that this installation runs on, for the About box.

A *bundle*, which is what an installer holds, comes with these texts ready. Any other installation
reads them from the metadata of its installed packages.
"""

import re
from importlib import metadata
from pathlib import Path

from poblrm_resources import LICENCES

_LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice)", re.IGNORECASE)
_QT_LICENCE_FILES = ("Qt.txt", "LGPL-3.0.txt", "GPL-3.0.txt")
"""PySide6's packages hold no licence text, so it is among the program's own resources."""


def licences() -> dict[str, str]:
    """Return each licence's text by its library's name and version, in alphabetical order."""
    bundled = {
        path.stem: path.read_text(encoding="utf-8") for path in LICENCES.glob("bundled/*.txt")
    }
    texts = bundled or installed_licences()
    return {title: texts[title] for title in sorted(texts, key=str.casefold)}


def installed_licences(root: str = "poblrm") -> dict[str, str]:
    """Return the licences of an installed package and of all that it needs, directly or not."""
    texts: dict[str, str] = {}
    names_to_visit = [root]
    while names_to_visit:
        library = next(iter(metadata.distributions(name=names_to_visit.pop())), None)
        if library is None:
            continue  # A library that only another system needs is not installed.
        title = f"{library.name} {library.version}"
        if title not in texts:
            texts[title] = licence_text(library)
            names_to_visit += _required_names(library)
    return texts


def licence_text(library: metadata.Distribution) -> str:
    """Return the text of a library's licence files, or else the licence that its metadata name."""
    texts = [path.read_text("utf-8", "replace") for path in _licence_files(library)]
    distinct_texts = "\n\n".join(dict.fromkeys(texts))
    if distinct_texts:
        return distinct_texts
    stated = library.metadata.json
    return str(stated.get("license_expression") or stated.get("license", ""))


def _licence_files(library: metadata.Distribution) -> list[Path]:
    """Return the files that hold a library's licence and notices."""
    if library.name.lower().startswith(("pyside6", "shiboken6")):
        paths = [LICENCES / name for name in _QT_LICENCE_FILES]
    else:
        paths = [
            Path(file.locate())
            for file in library.files or ()
            if _LICENCE_FILE.match(file.name) and file.suffix not in (".py", ".pyc")
        ]
    return [path for path in paths if path.is_file()]


def _required_names(library: metadata.Distribution) -> list[str]:
    """Return the names of the packages that a library needs, leaving out its optional extras."""
    requirements = [each for each in library.requires or () if "extra ==" not in each]
    # A requirement, such as "numpy>=2.0", begins with the package's name.
    return [re.split(r"[^\w.-]", requirement)[0] for requirement in requirements]
