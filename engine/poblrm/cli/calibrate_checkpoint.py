"""The file from which `poblrm calibrate` resumes. It holds a run, as a project does."""

import json
import time
from collections.abc import Generator
from contextlib import closing
from pathlib import Path

from poblrm.calibration.records import carries_over, with_run
from poblrm.design.calibration import Run, Search
from poblrm.design.project import Project
from poblrm.errors import InputError
from poblrm.progress import Result
from poblrm.storage.files import read_bytes, write_bytes

_HEADING = {"format": "poblrm-calibration-checkpoint", "version": 1}
_SECONDS_APART = 2.0
_PAUSE_FACTOR = 20


def resumed(project: Project, search: Search, path: Path) -> Project:
    """The project with the file's run. A file of anything else is refused, never overwritten."""
    if not path.exists():
        return project
    run = _read(path)
    if run.search.design != search.design or not carries_over(project, run, search):
        raise InputError(
            "is the checkpoint of another calibration: the project, design, method, scenarios, "
            "trials, seed, cap or release differs. Delete it, or name another file",
            str(path),
        )
    return with_run(project, run)


def checkpointed(
    work: Generator[object, None, Result], path: Path
) -> Generator[object, None, Result]:
    """The same work, saving its run every few seconds and however it ends."""
    unsaved: Run | None = None
    due = 0.0
    with closing(work):
        try:
            while True:
                event = next(work)
                if isinstance(event, Run):
                    unsaved = event
                if unsaved and (began := time.monotonic()) >= due:
                    run, unsaved = unsaved, None
                    _write(run, path)
                    # A large run is saved less often, so that saving never takes over.
                    due = began + max(_SECONDS_APART, _PAUSE_FACTOR * (time.monotonic() - began))
                yield event
        except StopIteration as end:
            result: Result = end.value
            return result
        finally:
            if unsaved:
                _write(unsaved, path)


def _write(run: Run, path: Path) -> None:
    data = _HEADING | {"run": run.model_dump(mode="json")}
    write_bytes(path, json.dumps(data, separators=(",", ":")).encode())


def _read(path: Path) -> Run:
    try:
        data = json.loads(read_bytes(path))
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict) or any(data.get(key) != _HEADING[key] for key in _HEADING):
        raise InputError("is not a calibration checkpoint: name another file", str(path))
    try:
        return Run.parse(data.get("run"))
    except InputError as error:
        raise error.within(path) from None
