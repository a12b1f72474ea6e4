"""A skeleton and a normal prior: of a whole design, or of one agent of a 2BLRM."""

from functools import partial

from poblrm.editing.design_edits import equally_spaced
from poblrm.errors import Place
from poblrm.methods.priors import Spacing, skeleton_values
from poblrm_gui.pages.design.design_part import Chosen, DesignPart
from poblrm_gui.pages.design.list_fields import NumbersField
from poblrm_gui.pages.design.section import field_row
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import column


class SkeletonForm(DesignPart):
    def __init__(self, chosen: Chosen, agent: int | None = None) -> None:
        super().__init__(chosen)
        self._agent = agent
        self._place: Place = ("skeleton",) if agent is None else ("agents", agent, "skeleton")
        each = "position in an ordering" if agent is None else "level of this agent, given alone"
        self.kind = ChoiceField(
            "Skeleton",
            f"The prior guess at the probability of a DLT, for each {each}.",
            self._set_typed,
            [(False, "Equal spacing"), (True, "Typed")],
        )
        self.first = self.number(
            (*self._place, "first"), "First", "The lowest prior probability of a DLT."
        )
        self.spacing = self.number(
            (*self._place, "spacing"), "Spacing", "The step from each value to the next."
        )
        self.values = NumbersField(
            "Values",
            f"A rising probability for each {each}, with spaces between them.",
            partial(chosen.set, self._place),
        )
        fields = field_row(self.kind, self.first, self.spacing, first=2)
        self.fill(column(fields, self.values))

    @property
    def _size(self) -> int:
        grid = self.project.grid
        return grid.size if self._agent is None else grid.shape[self._agent]

    def refresh(self) -> None:
        super().refresh()
        skeleton = self.chosen.get(self._place)
        typed = not isinstance(skeleton, Spacing)
        self.kind.set_value(typed)
        self.values.set_value(skeleton if typed else None)
        self.values.caption.setText(f"{self._size} rising values")
        self.values.setVisible(typed)

    def _set_typed(self, typed: bool) -> None:
        convert = skeleton_values if typed else equally_spaced
        self.chosen.set(self._place, convert(self.chosen.get(self._place), self._size))


class NormalPriorForm(DesignPart):
    def __init__(self, chosen: Chosen, agent: int | None = None) -> None:
        super().__init__(chosen)
        place: Place = ("prior",) if agent is None else ("agents", agent, "prior")
        self.mu1 = self.number(
            (*place, "mu1"),
            "mu1",
            "The mean of the intercept, on the logit scale. The curve pivots about the toxicity "
            "with this logit, where it is most certain.",
        )
        self.sigma1 = self.number(
            (*place, "sigma1"),
            "sigma1",
            "The standard deviation of the intercept: how far the whole curve may be up or down.",
        )
        effect = (
            "It cancels out of every decision of the POBLRM, and is kept to match the paper."
            if agent is None
            else "It scales the standardised doses, and so the interaction."
        )
        self.mu2 = self.number((*place, "mu2"), "mu2", f"The mean of the log slope. {effect}")
        self.sigma2 = self.number(
            (*place, "sigma2"),
            "sigma2",
            "The standard deviation of the log slope: how much steeper or flatter than the "
            "skeleton the curve may be.",
        )
        self.fill(field_row(self.mu1, self.sigma1, self.mu2, self.sigma2))
