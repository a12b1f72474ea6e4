"""The left-hand side of the Simulate page: what to run, and the buttons that run it.

The list of designs has the project's own, then the comparator (BOIN) if the project lacks it, and
last the benchmark. Here a design is known by its name, and the benchmark by None.

The *benchmark* is an ideal design that sees each patient's outcome at every combination. A *size*
is a number of cohorts, and PCS is the probability of correct selection.

The designs *on offer* are those of that list, apart from the benchmark. The *comparator* is the
standard design that others are judged against.
"""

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
from poblrm_gui.widgets.layout import STRETCH, Card, add, button
from poblrm_gui.widgets.numbers import parse_whole
from poblrm_gui.widgets.text import label, tooltip

_COMPARATOR_TIP = (
    "The standard design that reviewers ask to see beside yours, with its usual settings. To "
    "change them, or to run a trial with it, add it on the Design page."
)
_LIST_FRAME_HEIGHT = 6
"""The pixels that the list of designs needs beside its rows."""


class Request(NamedTuple):
    """A simulation that the user has asked for."""

    designs: list[Design | None]
    """The designs to simulate. None stands for the benchmark."""
    trials: int
    seed: int


class RunSettings(Card):
    """The designs, the number of trials, the seed and the sizes to simulate.

    They are no part of the project. They start as the stored results had them.
    """

    def __init__(self, run: Callable[[], object], run_sizes: Callable[[], object]) -> None:
        super().__init__("Designs to compare")
        self._names: list[str | None] = []
        # As the project last shown had them, to notice when it changes them.
        self._project_seed: int | None = None
        self._usual_sizes: list[int] = []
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
        add(self.body, label("Sample size", "heading"), self.cohorts, self.sizes_button, STRETCH)
        self.error.hide()
        self.setFixedWidth(220)
        self.designs.itemChanged.connect(self.error.hide)

    def show_project(self, project: Project) -> None:
        """Follow the project, and keep whatever the user has set that still makes sense."""
        is_first_showing = self._project_seed is None
        results = project.results
        ticked = self.ticked()
        self._follow_planned_size(project)
        if is_first_showing:
            self.trials.set_value(results.trials if results else limits.DEFAULT_TRIALS)
            self.seed.set_value(results.seed if results else project.seed)
            ticked = [result.design for result in results.designs] if results else []
        elif project.seed != self._project_seed:
            self.seed.set_value(project.seed)
        self._project_seed = project.seed
        self._follow_designs(project, ticked)

    def ticked(self) -> list[str | None]:
        """Return the names of the ticked designs, with None for the benchmark."""
        return [
            name
            for row, name in enumerate(self._names)
            if self.designs.item(row).checkState() == Qt.CheckState.Checked
        ]

    def tick(self, names: Sequence[str | None]) -> None:
        """Tick these designs, and no others."""
        for row, name in enumerate(self._names):
            state = Qt.CheckState.Checked if name in names else Qt.CheckState.Unchecked
            self.designs.item(row).setCheckState(state)

    def request(self, project: Project) -> Request | None:
        """Return what to simulate, or None if a setting is wrong. Its field then says why."""
        seed = self.seed.checked()
        trials = self.trials.checked()
        names = self.ticked()
        if not names:
            self.error.show()
            self.designs.setFocus()
        if seed is None or trials is None or not names:
            return None
        designs = [design_on_offer(project, name) if name else None for name in names]
        return Request(designs, trials, seed)

    def sizes(self, project: Project) -> list[int] | None:
        """Return the numbers of cohorts, or None if they are wrong. The field then says why."""
        words = self.cohorts.value().replace(",", " ").replace(";", " ").split()
        try:
            return checked_sizes(project.trial, map(parse_whole, words))
        except InputError as error:
            self.cohorts.show_error(error)
            self.cohorts.setFocus()
            return None

    def _follow_planned_size(self, project: Project) -> None:
        """Offer the usual sizes whenever they change, but at first those of any stored curves."""
        usual = usual_sizes(project.trial)
        if usual == self._usual_sizes:
            return
        is_first_showing = not self._usual_sizes
        offered = project.sizes.cohorts if project.sizes and is_first_showing else usual
        self.cohorts.set_value(", ".join(map(str, offered)))
        self._usual_sizes = usual

    def _follow_designs(self, project: Project, ticked: list[str | None]) -> None:
        """List the designs again if their names have changed, and tick those of `ticked`.

        If none of those is left, the usual ones are ticked.
        """
        names = [*(design.name for design in designs_on_offer(project)), None]
        if names == self._names:
            return
        still_ticked = [name for name in ticked if name in names]
        if len(names) == len(self._names):
            # A renamed design keeps its tick.
            pairs = zip(self._names, names, strict=True)
            still_ticked += [new for old, new in pairs if old in ticked and old not in names]
        self._list_designs(names, own=len(project.designs))
        self.tick(still_ticked or _usual_ticks(project))

    def _list_designs(self, names: list[str | None], own: int) -> None:
        """Fill the list, with no ticks. The first `own` are the project's, and the rest italic."""
        self._names = names
        self.designs.clear()
        for row, name in enumerate(names):
            is_own = row < own
            if name is None:
                text = "Benchmark"
                tip = BENCHMARK
            else:
                text = " ".join(name.split())
                tip = name if is_own else _COMPARATOR_TIP
            item = QListWidgetItem(text)
            item.setToolTip(tooltip(tip))
            item.setCheckState(Qt.CheckState.Unchecked)
            font = item.font()
            font.setItalic(not is_own)
            item.setFont(font)
            self.designs.addItem(item)
        rows_height = len(names) * self.designs.sizeHintForRow(0)
        self.designs.setMaximumHeight(rows_height + _LIST_FRAME_HEIGHT)


def _usual_ticks(project: Project) -> list[str]:
    """Return the names of the first design and the comparator, and of a sole other design."""
    designs = with_comparator(project, project.designs[0])
    if len(project.designs) == 2:
        designs.append(project.designs[1])
    return [design.name for design in designs]
