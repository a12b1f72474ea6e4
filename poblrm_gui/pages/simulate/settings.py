"""What to run: the designs, the number of trials and the seed."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from poblrm import limits
from poblrm.errors import InputError
from poblrm.methods import Design
from poblrm.project import Project, design_on_offer, designs_on_offer, with_comparator
from poblrm.simulation import checked_sizes, usual_sizes
from poblrm_gui.figures.results.notes import BENCHMARK
from poblrm_gui.widgets.fields import RangeField, TextField
from poblrm_gui.widgets.layout import Card, add, button
from poblrm_gui.widgets.numbers import parse_whole
from poblrm_gui.widgets.text import label, tooltip

_STANDARD = (
    "The standard design that reviewers ask to see beside yours, with its usual settings. To "
    "change them, or to run a trial with it, add it on the Design page."
)


class Request(NamedTuple):
    designs: list[Design | None]
    trials: int
    seed: int


class RunSettings(Card):
    """These are no part of the project. They start as the stored results had them."""

    def __init__(self, run: Callable[[], object], run_sizes: Callable[[], object]) -> None:
        super().__init__("Designs to compare")
        self._names: list[str | None] = []
        self._project_seed: int | None = None
        self._usual: list[int] = []
        self.designs = QListWidget()
        self.designs.setAccessibleName("Designs to compare")
        self.designs.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.designs.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.error = label("Tick at least one.", "error")
        self.trials = RangeField(
            "Trials per scenario",
            "How many trials to simulate. With 10,000, a PCS is known to within about one "
            "percentage point.",
            limits=(1, limits.TRIALS),
        )
        self.seed = RangeField(
            "Seed",
            "Fixes the simulated patients: the same seed gives the same results. Changing it here "
            "leaves the project's own seed as it is.",
            limits=(0, limits.SEED),
        )
        self.run_button = button("Run simulation", run, "primary", "Ctrl+R")
        self.run_button.setShortcut("Ctrl+R")
        self.cohorts = TextField(
            "Numbers of cohorts", "The sizes of trial to compare, such as 8, 12, 16."
        )
        self.sizes_button = button(
            "Compare sizes", run_sizes, tip="Simulate the ticked designs at each of these sizes."
        )
        add(self.body, self.designs, self.error, self.trials, self.seed, self.run_button)
        self.body.addSpacing(18)
        add(self.body, label("Sample size", "heading"), self.cohorts, self.sizes_button, None)
        self.error.hide()
        self.setFixedWidth(220)
        self.designs.itemChanged.connect(self.error.hide)

    def show_project(self, project: Project) -> None:
        ticked, results, usual = self.ticked(), project.results, usual_sizes(project.trial)
        if usual != self._usual:
            stored = project.sizes.cohorts if project.sizes and not self._usual else ()
            self.cohorts.set_value(", ".join(map(str, stored or usual)))
            self._usual = usual
        if self._project_seed is None:
            self.trials.set_value(results.trials if results else limits.DEFAULT_TRIALS)
            self.seed.set_value(results.seed if results else project.seed)
            ticked = [each.design for each in results.designs] if results else []
        elif project.seed != self._project_seed:
            self.seed.set_value(project.seed)
        self._project_seed = project.seed
        names = [*(design.name for design in designs_on_offer(project)), None]
        if names != self._names:
            if len(names) == len(self._names):
                # A renamed design keeps its tick.
                pairs = zip(self._names, names, strict=True)
                ticked += [new for old, new in pairs if old in ticked and old not in names]
            self._list(names, len(project.designs))
            first = [design.name for design in with_comparator(project, project.designs[0])]
            self.tick([name for name in ticked if name in names] or first)

    def ticked(self) -> list[str | None]:
        """The designs by name, and None for the benchmark."""
        return [
            name
            for row, name in enumerate(self._names)
            if self.designs.item(row).checkState() == Qt.CheckState.Checked
        ]

    def tick(self, names: Sequence[str | None]) -> None:
        for row, name in enumerate(self._names):
            state = Qt.CheckState.Checked if name in names else Qt.CheckState.Unchecked
            self.designs.item(row).setCheckState(state)

    def request(self, project: Project) -> Request | None:
        """None if something is wrong, which is then said at its field."""
        seed, trials, names = self.seed.checked(), self.trials.checked(), self.ticked()
        if not names:
            self.error.show()
            self.designs.setFocus()
        if seed is None or trials is None or not names:
            return None
        designs = [design_on_offer(project, name) if name else None for name in names]
        return Request(designs, trials, seed)

    def sizes(self, project: Project) -> list[int] | None:
        """The numbers of cohorts, or None with the cause on show."""
        words = self.cohorts.value().replace(",", " ").replace(";", " ").split()
        try:
            return checked_sizes(project.trial, map(parse_whole, words))
        except InputError as error:
            self.cohorts.show_error(error)
            self.cohorts.setFocus()
            return None

    def _list(self, names: list[str | None], own: int) -> None:
        """The first `own` are the project's."""
        self._names = names
        self.designs.clear()
        for row, name in enumerate(names):
            item = QListWidgetItem(" ".join((name or "Benchmark").split()))
            item.setToolTip(
                tooltip(BENCHMARK if name is None else name if row < own else _STANDARD)
            )
            item.setCheckState(Qt.CheckState.Unchecked)
            font = item.font()
            font.setItalic(row >= own)
            item.setFont(font)
            self.designs.addItem(item)
        self.designs.setMaximumHeight(len(names) * self.designs.sizeHintForRow(0) + 6)
