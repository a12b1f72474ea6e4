"""The selected design, whose values are read and set by their place in it."""

from functools import partial
from typing import Any

from poblrm.editing import design_edits
from poblrm.errors import InputError, Place, Problem
from poblrm.methods.design import Design
from poblrm_gui.pages.design.section import Editor, Section
from poblrm_gui.widgets.fields import NumberField

# A refusal may be about another field than the one that was edited.
_SUBJECTS = {"control_prior": "the control's prior toxicity", "skeleton": "the skeleton"}


class Chosen:
    def __init__(self, editor: Editor) -> None:
        self.editor = editor
        self.index = 0

    @property
    def design(self) -> Design:
        return self.editor.project.designs[self.index]

    def get(self, place: Place) -> Any:
        """None where this design has no such value."""
        value: Any = self.design
        for key in place:
            value = value and (value[key] if isinstance(key, int) else getattr(value, key, None))
        return value

    def set(self, place: Place, value: object) -> None:
        try:
            change = design_edits.set_value(self.editor.project, self.index, place, value)
        except InputError as error:
            raise InputError(map(_with_subject, error.problems)) from None
        name = next(key for key in reversed(place) if isinstance(key, str)).replace("_", " ")
        self.editor.apply(change, f'Change {name} in "{self.design.name}"')


class DesignPart(Section):
    """Its number fields show only while the design has their values."""

    def __init__(self, chosen: Chosen) -> None:
        super().__init__(chosen.editor)
        self.chosen = chosen
        self.numbers: dict[Place, NumberField] = {}

    def number(self, place: Place, name: str, tip: str) -> NumberField:
        self.numbers[place] = NumberField(name, tip, partial(self.chosen.set, place))
        return self.numbers[place]

    def refresh(self) -> None:
        for place, field in self.numbers.items():
            value = self.chosen.get(place)
            field.set_value(value)
            field.setVisible(value is not None)


def _with_subject(problem: Problem) -> Problem:
    subject = _SUBJECTS.get(str(problem.place[-1])) if problem.place else None
    return Problem(problem.place, f"{subject} {problem.cause}") if subject else problem
