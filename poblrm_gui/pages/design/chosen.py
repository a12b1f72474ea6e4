"""The selected design, whose values are read and set by their place in it."""

from poblrm.editing import Edited, change_item, set_value
from poblrm.errors import InputError, Place, Problem
from poblrm.methods import Design
from poblrm.project import Project
from poblrm_gui.pages.design.section import Editor

# A refusal may be about another field than the one that was edited.
_SUBJECTS = {"control_prior": "the control's prior toxicity", "skeleton": "the skeleton"}


class Chosen:
    def __init__(self, editor: Editor) -> None:
        self.editor = editor
        self.index = 0

    @property
    def design(self) -> Design:
        return self.editor.project.designs[self.index]

    def changed(self, place: Place, value: object) -> Project:
        try:
            if isinstance(value, Design):
                return change_item(self.editor.project, "designs", self.index, **dict(value))
            return set_value(self.editor.project, self.index, place, value)
        except InputError as error:
            raise InputError(map(_with_subject, error.problems)) from None

    def set(self, place: Place, value: object, text: str = "", caution: str = "") -> None:
        """`text` names the edit for Undo."""
        name = next(key for key in reversed(place) if isinstance(key, str)).replace("_", " ")
        change = Edited(self.changed(place, value), (caution.format(self.design.name),))
        self.editor.apply(change, text or f'Change {name} in "{self.design.name}"')


def _with_subject(problem: Problem) -> Problem:
    subject = _SUBJECTS.get(str(problem.place[-1])) if problem.place else None
    return Problem(problem.place, f"{subject} {problem.cause}") if subject else problem
