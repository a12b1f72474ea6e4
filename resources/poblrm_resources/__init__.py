"""Files that ship with the program. Internal."""

from pathlib import Path

FOLDER = Path(__file__).parent
EXAMPLES = FOLDER / "examples"
REFERENCE = FOLDER / "reference"
LICENCES = FOLDER / "licences"
# A wheel holds a copy of the checkout's docs folder.
MANUAL = FOLDER / "docs" if (FOLDER / "docs").is_dir() else FOLDER.parents[1] / "docs"
