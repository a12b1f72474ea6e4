"""Uses the installed window as a person would, as a smoke test of a Linux installer.

Controls are found by their accessible names, through AT-SPI, and xdotool clicks and types.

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

_PATIENCE_SECONDS = 300


class Window:
    """The running program, and the things that a person can do to it."""

    def __init__(self, *command: str | Path) -> None:
        # With no PATH, the program cannot lean on a Python or a tool that is installed here.
        environment = os.environ | {"PATH": "/nonexistent", "QT_LINUX_ACCESSIBILITY_ALWAYS_ON": "1"}
        self.process = subprocess.Popen(command, env=environment)

    def wait(self, what: str, look: Callable[[], Any]) -> Any:
        """Call `look` until it gives a true answer, and return that. `what` is its name.

        The test fails if the program ends first, or if it takes too long.
        """
        began = time.monotonic()
        answer = look()
        while not answer:
            if self.process.poll() is not None or time.monotonic() > began + _PATIENCE_SECONDS:
                shown = [(each.getRoleName(), each.name) for each in _showing()]
                sys.exit(f"Gave up waiting for {what}. The window shows: {shown}")
            time.sleep(0.5)
            answer = look()
        print(f"{time.monotonic() - began:5.1f} s  {what}", flush=True)
        return answer

    def find(self, role: str, name: str) -> Any:
        """Wait for an enabled control with this role and name, less any final marks."""

        def fits(each: Any) -> bool:
            named = each.name.rstrip(".:…") == name and role in each.getRoleName()
            return named and each.getState().contains(pyatspi.STATE_ENABLED)

        return self.wait(f'{role} "{name}"', lambda: next(filter(fits, _showing()), None))

    def click(self, role: str, name: str) -> None:
        """Click the middle of a control."""
        box = self.find(role, name).queryComponent().getExtents(pyatspi.DESKTOP_COORDS)
        _xdotool("mousemove", box.x + box.width // 2, box.y + box.height // 2, "click", 1)

    def fill(self, name: str, text: object) -> None:
        """Replace the text in a field."""
        self.click("text", name)
        _xdotool("key", "ctrl+a")
        _xdotool("type", text)

    def menu(self, menu: str, entry: str) -> None:
        """Open a menu and choose one of its entries."""
        self.click("menu item", menu)
        self.click("menu item", entry)

    def save_as(self, path: Path) -> None:
        """Answer an open Save dialog, and wait for the file."""
        self.fill("File name", path)
        _xdotool("key", "Return")  # A list of completions could swallow a click on Save.
        self.wait(path.name, path.exists)


def _showing() -> Iterator[Any]:
    """Yield every control on the screen, without the many cells of tables, trees and lists."""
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
    """Add a cohort, visit each page, calibrate, write both reports, save, and quit."""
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
    status = window.process.wait(_PATIENCE_SECONDS)
    if status:
        sys.exit(f"The window ended with status {status}.")


if __name__ == "__main__":
    program, project_file = sys.argv[1:]
    opened = Window(program, project_file)
    try:
        use(opened, Path(project_file))
    finally:
        opened.process.kill()
