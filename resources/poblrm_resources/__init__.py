"""Files that ship with the program. Internal."""

from pathlib import Path

FOLDER = Path(__file__).parent
EXAMPLES = FOLDER / "examples"
REFERENCE = FOLDER / "reference"
