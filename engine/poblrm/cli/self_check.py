"""`poblrm self-check`: recomputes known answers, to show that the program works on this computer.

The outcome is a dated `Record` of each check, which is printed and also saved to a file.
"""

import math
import sys
from argparse import Namespace
from pathlib import Path

from poblrm.cli.options import Commands, add_command
from poblrm.cli.output import print_json
from poblrm.errors import InputError
from poblrm.progress import with_bar
from poblrm.self_check import Record, self_check
from poblrm.storage import make_folder

# Exit statuses.
_PASSED = 0
_FAILED = 1
_NOT_SAVED = 2


def add(commands: Commands) -> None:
    """Add the command and its flags to the parser."""
    summary = "recompute known answers on this computer, and save a dated record"
    parser = add_command(commands, "self-check", summary, run, project=False)
    parser.add_argument(
        "--record",
        metavar="FOLDER",
        type=Path,
        help="where to save the record (default: POBLRM's folder for this user's data)",
    )


def run(options: Namespace) -> int:
    """Run the checks, save and print their record, and return the exit status."""
    if options.record and not options.record.is_dir():
        raise InputError("is not a folder", str(options.record))

    record = with_bar(self_check(), "Checking")
    path = _save(record, options.record)
    if options.json:
        print_json(_as_json(record) | {"record": str(path) if path else None})
    else:
        print(record.text)
        if path:
            print(f"This record is saved as {path}")

    if not record.passed:
        return _FAILED
    # A failure to save counts only if the user asked for the record.
    if options.record and not path:
        return _NOT_SAVED
    return _PASSED


def _save(record: Record, folder: Path | None) -> Path | None:
    """Save the record in the folder, or else in the user's data folder, and return its path.

    A record that cannot be saved must not hide the outcome, so that only prints a message and
    returns None.
    """
    import platformdirs

    folder = folder or platformdirs.user_data_path("POBLRM", appauthor=False) / "self-checks"
    try:
        make_folder(folder)
        record.save(folder / record.file_name)
    except InputError as error:
        print(f"{error}\nThe record was not saved: name a folder with --record.", file=sys.stderr)
        return None
    return folder / record.file_name


def _as_json(record: Record) -> dict[str, object]:
    """Return the record as JSON data. A difference that is not a finite number becomes null."""
    return {
        "passed": record.passed,
        "checks": [
            {
                "name": f"{check.group}: {check.measure}",
                "passed": check.passed,
                "difference": check.difference if math.isfinite(check.difference) else None,
                "allowed": check.allowed,
            }
            for check in record.checks
        ],
        "date": record.date.isoformat(timespec="seconds"),
        "seconds": record.seconds,
        "versions": record.versions,
    }
