"""The paths of the files that ship with the program. This package is internal."""

from pathlib import Path

FOLDER = Path(__file__).parent
EXAMPLES = FOLDER / "examples"
"""The example projects."""
REFERENCE = FOLDER / "reference"
"""The known answers that the self-check recomputes."""
LICENCES = FOLDER / "licences"
"""The licence texts of libraries that the program uses."""
MANUAL = FOLDER / "docs" if (FOLDER / "docs").is_dir() else FOLDER.parents[1] / "docs"
"""The manual's pages: a wheel's own copy of them, or else the checkout's docs folder."""
