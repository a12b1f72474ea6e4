"""`poblrm self-check`."""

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


def add(commands: Commands) -> None:
    summary = "recompute known answers on this computer, and save a dated record"
    parser = add_command(commands, "self-check", summary, run, project=False)
    parser.add_argument(
        "--record",
        metavar="FOLDER",
        type=Path,
        help="where to save the record (default: POBLRM's folder for this user's data)",
    )


def run(options: Namespace) -> int:
    if options.record and not options.record.is_dir():
        raise InputError("is not a folder", str(options.record))

    record = with_bar(self_check(), "Checking")
    path = _save(record, options.record)
    if options.json:
        print_json(_as_json(record) | {"record": path and str(path)})
    else:
        print(record.text + (f"\nThis record is saved as {path}" if path else ""))
    if not record.passed:
        return 1
    return 2 if options.record and not path else 0


def _save(record: Record, folder: Path | None) -> Path | None:
    """A record that cannot be saved must not hide the outcome."""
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
