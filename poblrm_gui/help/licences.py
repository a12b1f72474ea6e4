"""The licences of the libraries that this installation runs on."""

import re
from importlib import metadata
from pathlib import Path

from poblrm_resources import LICENCES

_LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice)", re.IGNORECASE)
_QT = ("Qt.txt", "LGPL-3.0.txt", "GPL-3.0.txt")


def licences() -> dict[str, str]:
    """Each text, by the library's name and version. A bundle has them ready, with its own."""
    bundled = {
        path.stem: path.read_text(encoding="utf-8") for path in LICENCES.glob("bundled/*.txt")
    }
    return dict(sorted((bundled or installed_licences()).items(), key=lambda x: x[0].casefold()))


def installed_licences(root: str = "poblrm") -> dict[str, str]:
    """Of a distribution, and of all that it needs."""
    found: dict[str, str] = {}
    waiting = [root]
    while waiting:
        # A library that only another system needs is not installed.
        for library in list(metadata.distributions(name=waiting.pop()))[:1]:
            if (title := f"{library.name} {library.version}") not in found:
                found[title] = licence_text(library)
                needed = (each for each in library.requires or () if "extra ==" not in each)
                waiting += (re.split(r"[^\w.-]", each)[0] for each in needed)
    return found


def licence_text(library: metadata.Distribution) -> str:
    if library.name.lower().startswith(("pyside6", "shiboken6")):
        paths = [LICENCES / name for name in _QT]
    else:
        named = (file for file in library.files or () if _LICENCE_FILE.match(file.name))
        paths = [Path(file.locate()) for file in named if file.suffix not in (".py", ".pyc")]
    texts = [path.read_text("utf-8", "replace") for path in paths if path.is_file()]
    stated = library.metadata.json
    return "\n\n".join(dict.fromkeys(texts)) or str(
        stated.get("license_expression") or stated.get("license", "")
    )
