"""The design that is selected on the Designs tab, and edits to its values.

A value is addressed by its *place*: the keys that lead to it in the design, as in the project file.
("prior", "mu1") is one, and ("drugs", 0, "prior") another.
"""

from poblrm.editing import Edited, change_item, set_value
from poblrm.errors import InputError, Place, Problem
from poblrm.methods import Design
from poblrm.project import Project
from poblrm_gui.pages.design.section import Editor

# A refusal may be about another field than the one that was edited, so these are named in it.
_SUBJECTS = {"control_prior": "the control's prior toxicity", "skeleton": "the skeleton"}


class SelectedDesign:
    """Points at one of the project's designs, by its `index`. The tab's parts share it."""

    def __init__(self, editor: Editor) -> None:
        self.editor = editor
        self.index = 0

    @property
    def design(self) -> Design:
        return self.editor.project.designs[self.index]

    def project_with(self, place: Place, value: object) -> Project:
        """Return the project with one value of this design changed, or raise `InputError`.

        A value that is a whole design replaces this one, and `place` is then ignored.
        """
        try:
            if isinstance(value, Design):
                return change_item(self.editor.project, "designs", self.index, **dict(value))
            return set_value(self.editor.project, self.index, place, value)
        except InputError as error:
            raise InputError(map(_with_subject, error.problems)) from None

    def set(self, place: Place, value: object, text: str = "", caution: str = "") -> None:
        """Change one value of this design in the open project, or raise `InputError`.

        `text` names the edit for Undo. `caution` is shown after it, with the design's name in
        place of "{}".
        """
        # The edit is named after the last key that is no index: "prior" in ("drugs", 0, "prior").
        last_key = next(key for key in reversed(place) if isinstance(key, str))
        default_text = f'Change {last_key.replace("_", " ")} in "{self.design.name}"'
        project = self.project_with(place, value)
        note = caution.format(self.design.name)
        self.editor.apply(Edited(project, (note,)), text or default_text)


def _with_subject(problem: Problem) -> Problem:
    """Return the problem, with its cause starting with what it is about if that may be unclear."""
    subject = _SUBJECTS.get(str(problem.place[-1])) if problem.place else None
    return Problem(problem.place, f"{subject} {problem.cause}") if subject else problem
