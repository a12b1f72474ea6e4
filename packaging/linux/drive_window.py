"""Uses the installed window as a person would, finding its controls by their accessible names.

Usage: drive_window.py PROGRAM PROJECT. It writes report.pdf and report.docx beside the project.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyatspi

_PATIENCE = 300


class Window:
    def __init__(self, *command: str | Path) -> None:
        environment = os.environ | {"PATH": "/nonexistent", "QT_LINUX_ACCESSIBILITY_ALWAYS_ON": "1"}
        self.process = subprocess.Popen(command, env=environment)

    def wait(self, what: str, found: Callable[[], Any]) -> Any:
        began = time.monotonic()
        while not (answer := found()):
            if self.process.poll() is not None or time.monotonic() > began + _PATIENCE:
                shown = [(each.getRoleName(), each.name) for each in _showing()]
                sys.exit(f"Gave up waiting for {what}. The window shows: {shown}")
            time.sleep(0.5)
        print(f"{time.monotonic() - began:5.1f} s  {what}", flush=True)
        return answer

    def find(self, role: str, name: str) -> Any:
        """The first enabled control of that name, less its final marks."""

        def fits(each: Any) -> bool:
            named = each.name.rstrip(".:…") == name and role in each.getRoleName()
            return named and each.getState().contains(pyatspi.STATE_ENABLED)

        return self.wait(f'{role} "{name}"', lambda: next(filter(fits, _showing()), None))

    def click(self, role: str, name: str) -> None:
        box = self.find(role, name).queryComponent().getExtents(pyatspi.DESKTOP_COORDS)
        _xdotool("mousemove", box.x + box.width // 2, box.y + box.height // 2, "click", 1)

    def fill(self, name: str, text: object) -> None:
        self.click("text", name)
        _xdotool("key", "ctrl+a")
        _xdotool("type", text)

    def menu(self, menu: str, entry: str) -> None:
        self.click("menu item", menu)
        self.click("menu item", entry)

    def save_as(self, path: Path) -> None:
        self.fill("File name", path)
        _xdotool("key", "Return")  # A list of completions could swallow a click on Save.
        self.wait(path.name, path.exists)


def _showing() -> Iterator[Any]:
    waiting = [top for program in pyatspi.Registry.getDesktop(0) if program for top in program]
    while waiting:
        each = waiting.pop()
        if each and each.getState().contains(pyatspi.STATE_SHOWING):
            yield each
            if each.getRoleName() not in ("table", "tree", "list"):
                waiting += each


def _xdotool(*arguments: object) -> None:
    subprocess.run(["xdotool", *map(str, arguments)], check=True)


def use(window: Window, project: Path) -> None:
    before = project.read_bytes()
    window.find("button", "Add cohort")
    window.fill("DLTs", 1)
    window.click("button", "Add cohort")
    window.find("label", "Cohort 7")
    for page in ("Design", "Scenarios", "Simulate", "Calibrate"):
        window.menu("View", page)
    window.click("page tab", "The paper’s searches")
    window.fill("Trials", 100)
    window.click("button", "Start")
    window.find("label", "Done for these settings")
    window.menu("File", "Meeting report")
    window.save_as(project.with_name("report.pdf"))
    window.menu("File", "Design report")
    window.click("button", "Save report")
    window.save_as(project.with_name("report.docx"))
    window.menu("File", "Save")
    window.wait("the saved project", lambda: project.read_bytes() != before)
    window.menu("Help", "About POBLRM")
    window.find("label", "Licences")
    window.click("button", "Close")
    window.menu("Help", "Manual")
    window.find("list", "Contents")
    _xdotool("key", "Escape")
    window.menu("File", "Quit")
    if status := window.process.wait(_PATIENCE):
        sys.exit(f"The window ended with status {status}.")


if __name__ == "__main__":
    opened = Window(*sys.argv[1:])
    try:
        use(opened, Path(sys.argv[2]))
    finally:
        opened.process.kill()
