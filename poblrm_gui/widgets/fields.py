"""Form fields: a caption, an editor, and a place for an error.

When the user finishes an entry, the field reads it and hands the value to its `apply` callback,
which usually edits the project. If either step raises `InputError`, the entry is refused, and the
field shows the cause under its editor.
"""

import re
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from PySide6.QtCore import QEvent, Qt, Slot
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCheckBox, QLineEdit, QSizePolicy, QWidget

from poblrm.errors import InputError, Problem
from poblrm_gui.widgets import numbers
from poblrm_gui.widgets.combo import ComboBox
from poblrm_gui.widgets.layout import column, lay_out
from poblrm_gui.widgets.text import ElidedLabel, label, no_mnemonic, sentence, set_role, tooltip

T = TypeVar("T")
Apply = Callable[[T], object] | None
"""Takes the value that the user entered, and may raise `InputError`."""

_MOST_CAUSES = 3
"""The most causes of an error that are shown under a field, to keep the form compact."""
# Finds a limit of at most 1 in an error, as in "must be below 1" or "from 0.01 to 0.99".
_BOUND_OF_A_PROBABILITY = re.compile(r"\b(below|less than|at most|to|and) (1|0\.\d+)(?![.,]?\d)")


class Field(QWidget, Generic[T]):
    """The base class of all fields. A subclass gives `value` and `set_value`.

    Parameters
    ----------
    editor
        The widget that the user works, such as a line edit.
    name
        The caption.
    tip
        The tooltip, in plain words.
    apply
        Called with each value that the user enters. `set_value` never calls it.
    """

    def __init__(self, editor: QWidget, name: str, tip: str, apply: Apply[T]) -> None:
        super().__init__()
        self._editor = editor
        self._apply = apply
        self.caption = ElidedLabel(name, "caption")
        self.error = label(role="error")
        lay_out(self, column(self.caption, editor, self.error, spacing=3))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.setFocusProxy(editor)
        self.error.hide()
        self.caption.setToolTip(tooltip(tip or name))
        self.setToolTip(tooltip(tip))
        editor.setAccessibleName(name)
        editor.setAccessibleDescription(tip)

    def value(self) -> T:
        """Return what is entered now. Raise `InputError` if it cannot be read."""
        raise NotImplementedError

    def set_value(self, value: T) -> None:
        """Show a value, without calling `apply`."""
        raise NotImplementedError

    def show_error(self, error: InputError | None) -> None:
        """Show the error's first few distinct causes, and mark the editor. None clears them."""
        problems = error.problems if error else ()
        causes = list(dict.fromkeys(problem.cause for problem in problems))
        self.error.setText("\n".join(sentence(cause) for cause in causes[:_MOST_CAUSES]))
        self.error.setVisible(bool(causes))
        set_role(self._editor, "invalid" if causes else "")

    @Slot()
    def _submit(self) -> None:
        """Hand what is entered to `apply`, and show any refusal."""
        self.show_error(None)
        try:
            value = self.value()
            if self._apply:
                self._apply(value)
        except InputError as error:
            self._refuse(error)

    def _refuse(self, error: InputError) -> None:
        """Show why an entry was refused. A subclass may also put its editor back."""
        self.show_error(error)


class _LineEdit(QLineEdit):
    """A line edit that leaves Undo and Redo to the project, unless something is half typed."""

    def event(self, event: QEvent) -> bool:
        # Qt sends ShortcutOverride to ask whether the editor wants a key before the menus do.
        keys = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and not self.isModified()
            and any(event.matches(key) for key in keys)
        ):
            event.ignore()
            return True
        return super().event(event)


class TypedField(Field[T]):
    """A field of one line of text. A subclass reads the text in `value`, and may give `_format`.

    An entry is committed on Enter, on leaving the field, and before a save. Esc puts back the value
    that was last set.
    """

    def __init__(self, name: str, tip: str = "", apply: Apply[T] = None) -> None:
        editor = _LineEdit()
        super().__init__(editor, name, tip, apply)
        self.editor: QLineEdit = editor
        self._set_text = ""
        """The text of the value that was last set."""
        editor.editingFinished.connect(self.commit)

    def set_value(self, value: T | None) -> None:
        """Show a value, or leave the field blank for None."""
        text = "" if value is None else self._format(value)
        # A refresh for some other reason must not wipe what is being typed.
        if text != self._set_text or not self.editor.isModified():
            self._set_text = text
            self._revert()

    @Slot()
    def commit(self) -> None:
        """Submit what has been typed, if anything. Enter also submits a refused entry again."""
        retrying = bool(self.error.text()) and self.editor.hasFocus()
        if self.editor.isModified() or retrying:
            self.editor.setModified(False)
            self._submit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.editor.text() != self._set_text:
            self._revert()
        else:
            super().keyPressEvent(event)

    def show_error(self, error: InputError | None) -> None:
        """Show the error, with a hint if a probability seems to be typed as 30 for 30%."""
        if error and _BOUND_OF_A_PROBABILITY.search(str(error)):
            # The last of the lines is kept for the hint.
            problems = list(error.problems[: _MOST_CAUSES - 1])
            hints = numbers.percent_hints(self.editor.text())
            if hints:
                problems.append(Problem((), hints[0]))
            error = InputError(problems)
        super().show_error(error)

    def _revert(self) -> None:
        """Drop any typing and any error, and show the value that was last set."""
        self.editor.setText(self._set_text)
        if not self.editor.hasFocus():
            self.editor.setCursorPosition(0)
        self.show_error(None)

    def _format(self, value: T) -> str:
        """Return the text that stands for a value."""
        return str(value)


class TextField(TypedField[str]):
    """A field for any text, without the spaces at its ends."""

    def value(self) -> str:
        return self.editor.text().strip()


class NumberField(TypedField[float]):
    """A field for a number, which may be typed as 0.3, 0,3 or 30%."""

    def value(self) -> float:
        return numbers.parse_number(self.editor.text())

    def _format(self, value: float) -> str:
        return numbers.exact(value)


class WholeField(TypedField[int]):
    """A field for a whole number."""

    def value(self) -> int:
        return numbers.parse_whole(self.editor.text())


class RangeField(WholeField):
    """A field for a whole number, checked against its inclusive `limits` whenever it is read."""

    def __init__(
        self, name: str, tip: str, apply: Apply[int] = None, *, limits: tuple[int, int]
    ) -> None:
        super().__init__(name, tip, apply)
        self.limits = limits

    def value(self) -> int:
        value = super().value()
        least, most = self.limits
        if not least <= value <= most:
            raise InputError(f"must be from {least:,} to {most:,}")
        return value

    def checked(self) -> int | None:
        """Return the value. If it is invalid, show why, take the focus and return None."""
        try:
            return self.value()
        except InputError as error:
            self.show_error(error)
            self.setFocus()
            return None


class ChoiceField(Field[T]):
    """A drop-down list of `choices`, each a value with its text. A refused one is put back."""

    def __init__(
        self,
        name: str,
        tip: str = "",
        apply: Apply[T] = None,
        choices: Iterable[tuple[T, str]] = (),
    ) -> None:
        editor = ComboBox()
        super().__init__(editor, name, tip, apply)
        self.editor = editor
        self._values: list[T] = []
        self._accepted_index = 0
        self.set_choices(choices)
        editor.activated.connect(self._choose)

    def set_choices(self, choices: Iterable[tuple[T, str]]) -> None:
        """Replace the choices. The current value stays if it is offered, or else the first."""
        pairs = list(choices)
        index_before = self.editor.currentIndex()
        values_before = self._values
        self._values = [value for value, _ in pairs]
        self.editor.clear()
        self.editor.addItems([text for _, text in pairs])
        self._accepted_index = 0
        if index_before >= 0 and values_before[index_before] in self._values:
            self.set_value(values_before[index_before])

    def value(self) -> T:
        """Return the chosen value. Raise `InputError` if the box is blank."""
        if self.editor.currentIndex() < 0:
            raise InputError("needs a choice")
        return self._values[self.editor.currentIndex()]

    def set_value(self, value: T) -> None:
        """Show a value. One that is not among the choices leaves the box blank."""
        self._accepted_index = self._values.index(value) if value in self._values else -1
        self.editor.setCurrentIndex(self._accepted_index)
        self.show_error(None)

    @Slot()
    def _choose(self) -> None:
        """Submit the user's choice, and note what the box then shows. A refusal has put it back."""
        self._submit()
        self._accepted_index = self.editor.currentIndex()

    def _refuse(self, error: InputError) -> None:
        self.editor.setCurrentIndex(self._accepted_index)
        super()._refuse(error)


class SwitchField(Field[bool]):
    """A check box. A refused change is put back."""

    def __init__(self, name: str, tip: str = "", apply: Apply[bool] = None) -> None:
        editor = QCheckBox(no_mnemonic(name))
        super().__init__(editor, name, tip, apply)
        self.editor = editor
        self.caption.hide()
        editor.clicked.connect(self._submit)

    def value(self) -> bool:
        return self.editor.isChecked()

    def set_value(self, value: bool) -> None:
        self.editor.setChecked(value)
        self.show_error(None)

    def _refuse(self, error: InputError) -> None:
        self.editor.toggle()
        super()._refuse(error)


def commit_typing(window: QWidget) -> None:
    """Commit whatever is half typed in the window, in a field or in a table's cell."""
    if focused := window.focusWidget():
        focused.clearFocus()
        if focused.isVisible():
            focused.setFocus()
    for field in window.findChildren(TypedField):
        field.commit()
