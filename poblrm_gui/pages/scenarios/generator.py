"""The strip that generates the full set of scenarios, a sample of it, or random ones."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from poblrm import limits
from poblrm.errors import InputError
from poblrm.grid import count_antichains
from poblrm.project import Project
from poblrm.scenario_sets import DEFAULT_GAP, SMALLEST_GAP, full_set, random_set, sample_set
from poblrm.trial import Scenario
from poblrm_gui.widgets.fields import ChoiceField, NumberField, RangeField, TypedField
from poblrm_gui.widgets.layout import Card, add, button, row
from poblrm_gui.widgets.text import label

Source = Callable[[], tuple[Scenario, ...]]

_DEFAULT_SAMPLE = 100
_RANDOM = (
    "Each has the target at a random place in a random ordering. They show whether a design is "
    "good beyond the scenarios that it was tuned on."
)


class Generator(Card):
    def __init__(self, project: Project, take: Callable[[Source, bool], object]) -> None:
        """`take` is given what makes the scenarios, and whether they replace the others."""
        super().__init__("Generate scenarios")
        self._project, self._take = project, take
        self.about = label(role="muted")
        self.kind = ChoiceField(
            "Kind",
            "The full set has every placing of the target. Random scenarios have uneven steps.",
            lambda _: self._start_over(),
            [(False, "Full set"), (True, "Random")],
        )
        self.gap = NumberField(
            "Gap",
            "The step in true toxicity from one combination to the next, where there is room. "
            "A smaller gap makes harder scenarios.",
            self._check_gap,
        )
        self.count = RangeField(
            "Scenarios",
            "Fewer than the full set gives a sample, spread from the bottom of the grid to "
            "its top.",
            lambda count: self.seed.setEnabled(count != self._total),
            limits=(1, limits.SCENARIOS),
        )
        self.seed = RangeField(
            "Seed", "The same seed gives the same scenarios.", limits=(0, limits.SEED)
        )
        self.replace_button = button("Generate", partial(self._generate, True), "primary")
        self.add_button = button("Add to the table", partial(self._generate, False))
        self.close_button = button("Close", self.hide)
        fields = row()
        for field in (self.kind, self.gap, self.count, self.seed):
            field.setFixedWidth(150)
            fields.addWidget(field, 0, Qt.AlignmentFlag.AlignTop)
        fields.addStretch(1)
        for each in (self.replace_button, self.add_button, self.close_button):
            fields.addWidget(each, 0, Qt.AlignmentFlag.AlignBottom)
        add(self.body, self.about, fields)
        self.gap.set_value(DEFAULT_GAP)
        self._start_over()

    def show_project(self, project: Project) -> None:
        old, self._project = self._project, project
        if (old.grid, old.seed) != (project.grid, project.seed):
            self._start_over()
        some = bool(project.scenarios)
        self.replace_button.setText("Replace the table" if some else "Generate")
        self.add_button.setVisible(some)
        self.close_button.setVisible(some)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._project.scenarios:
            self.hide()
        else:
            super().keyPressEvent(event)

    def _start_over(self) -> None:
        drawn = self.kind.value()
        self._total = total = None if drawn else count_antichains(self._project.grid)
        fits = total is not None and total <= limits.SCENARIOS
        many = "too many to count" if total is None else f"{total:,}"
        past = f" That is past the limit of {limits.SCENARIOS:,}, so a seeded sample is taken."
        full = (
            "One scenario for each way that the target can lie on the grid, and one where every "
            f"combination is too toxic: {many} on this grid.{'' if fits else past}"
        )
        self.about.setText(_RANDOM if drawn else full)
        self.gap.setEnabled(not drawn)
        self.count.limits = (1, min(total or limits.SCENARIOS, limits.SCENARIOS))
        self.count.set_value(total if fits else _DEFAULT_SAMPLE)
        self.seed.set_value(self._project.seed)
        self.seed.setEnabled(not fits)

    def _check_gap(self, gap: float) -> None:
        if not SMALLEST_GAP <= gap < 1:
            raise InputError(f"must be at least {SMALLEST_GAP:g} and less than 1")

    def _generate(self, replace: bool) -> None:
        fields: list[TypedField[Any]] = [self.gap, self.count, self.seed]
        for field in fields:
            field.commit()
            if field.error.text() and field.isEnabled():
                field.setFocus()
                return
        project, count = self._project, self.count.value()
        source: Source
        if self.kind.value():
            source = partial(random_set, project, count, self.seed.value())
        elif count == self._total:
            source = partial(full_set, project, self.gap.value())
        else:
            source = partial(sample_set, project, count, self.gap.value(), self.seed.value())
        self._take(source, replace)
