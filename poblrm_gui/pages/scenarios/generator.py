"""The strip on the Scenarios page that generates scenarios.

A *scenario* is a supposed true toxicity for each combination and any control. The *full set* has
one for each *antichain*: a set of combinations of which none is above another, so that all can be
at the target toxicity. The empty antichain is the scenario where all are too toxic. The *gap* is
the step in toxicity from one combination to the next.

Asking for fewer gives a seeded *sample* of the full set. *Random* scenarios are drawn afresh, with
uneven steps.
"""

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
"""Makes some scenarios. It may be slow, so it is called in a worker."""

_DEFAULT_SAMPLE = 100
"""The count that is offered for random scenarios, or if the full set is too large. A choice."""
_ABOUT_RANDOM = (
    "Each has the target at a random place in a random ordering. They show whether a design is "
    "good beyond the scenarios that it was tuned on."
)


class Generator(Card):
    """The settings for generating, with buttons to replace the table or to add to it.

    `take` is given a `Source`, and whether its scenarios are to replace the others.
    """

    def __init__(self, project: Project, take: Callable[[Source, bool], object]) -> None:
        super().__init__("Generate scenarios")
        self._project = project
        self._take = take
        self._full_size: int | None = None
        """The size of the full set. None if it is too large to count, or the kind is random."""
        self.about = label(role="muted")
        # Its value is whether the scenarios are random.
        self.kind = ChoiceField(
            "Kind",
            "The full set has every placing of the target. Random scenarios have uneven steps.",
            lambda _: self._reset_fields(),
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
            # The whole set involves no draw, so it needs no seed.
            lambda count: self.seed.setEnabled(count != self._full_size),
            limits=(1, limits.SCENARIOS),
        )
        self.seed = RangeField(
            "Seed", "The same seed gives the same scenarios.", limits=(0, limits.SEED)
        )
        self.replace_button = button("Generate", partial(self._generate, replace=True), "primary")
        self.add_button = button("Add to the table", partial(self._generate, replace=False))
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
        self._reset_fields()

    def show_project(self, project: Project) -> None:
        """Follow the project. A new grid or seed resets the count and the seed."""
        old = self._project
        self._project = project
        if (old.grid, old.seed) != (project.grid, project.seed):
            self._reset_fields()
        has_scenarios = bool(project.scenarios)
        self.replace_button.setText("Replace the table" if has_scenarios else "Generate")
        self.add_button.setVisible(has_scenarios)
        self.close_button.setVisible(has_scenarios)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._project.scenarios:
            self.hide()
        else:
            super().keyPressEvent(event)

    def _reset_fields(self) -> None:
        """Describe the chosen kind, and give the count and the seed their defaults for it."""
        is_random = self.kind.value()
        full_size = None if is_random else count_antichains(self._project.grid)
        self._full_size = full_size
        self.about.setText(_ABOUT_RANDOM if is_random else _about_full_set(full_size))
        self.gap.setEnabled(not is_random)
        self.count.limits = (1, min(full_size or limits.SCENARIOS, limits.SCENARIOS))
        self.count.set_value(full_size if _within_limit(full_size) else _DEFAULT_SAMPLE)
        self.seed.set_value(self._project.seed)
        self.seed.setEnabled(not _within_limit(full_size))

    def _check_gap(self, gap: float) -> None:
        if not SMALLEST_GAP <= gap < 1:
            raise InputError(f"must be at least {SMALLEST_GAP:g} and less than 1")

    def _generate(self, replace: bool) -> None:
        """Hand over the source of the scenarios, unless a field that it needs is invalid."""
        fields: list[TypedField[Any]] = [self.gap, self.count, self.seed]
        for field in fields:
            field.commit()
            if field.error.text() and field.isEnabled():
                field.setFocus()
                return
        project = self._project
        count = self.count.value()
        is_random = self.kind.value()
        source: Source
        if is_random:
            source = partial(random_set, project, count, self.seed.value())
        elif count == self._full_size:
            source = partial(full_set, project, self.gap.value())
        else:
            source = partial(sample_set, project, count, self.gap.value(), self.seed.value())
        self._take(source, replace)


def _within_limit(full_size: int | None) -> bool:
    """Return whether a project can hold a full set of this size. None is too many to count."""
    return full_size is not None and full_size <= limits.SCENARIOS


def _about_full_set(full_size: int | None) -> str:
    """Return a description of the full set, with its size on this grid."""
    size = "too many to count" if full_size is None else f"{full_size:,}"
    text = (
        "One scenario for each way that the target can lie on the grid, and one where every "
        f"combination is too toxic: {size} on this grid."
    )
    if not _within_limit(full_size):
        text += f" That is past the limit of {limits.SCENARIOS:,}, so a seeded sample is taken."
    return text
