"""Form fields. Each hands a finished value to `apply`, and shows any refusal in place."""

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

_BOUND_OF_A_PROBABILITY = re.compile(r"\b(below|less than|at most|to|and) (1|0\.\d+)(?![.,]?\d)")


class Field(QWidget, Generic[T]):
    """A caption, an editor and room for an error. `set_value` never calls `apply`."""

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
        """What is entered now. Raises `InputError` if it cannot be read."""
        raise NotImplementedError

    def set_value(self, value: T) -> None:
        raise NotImplementedError

    def show_error(self, error: InputError | None) -> None:
        causes = dict.fromkeys(problem.cause for problem in error.problems) if error else {}
        self.error.setText("\n".join(map(sentence, list(causes)[:3])))
        self.error.setVisible(bool(causes))
        set_role(self._editor, "invalid" if causes else "")

    @Slot()
    def _submit(self) -> None:
        self.show_error(None)
        try:
            value = self.value()
            if self._apply:
                self._apply(value)
        except InputError as error:
            self._refuse(error)

    def _refuse(self, error: InputError) -> None:
        self.show_error(error)


class _LineEdit(QLineEdit):
    def event(self, event: QEvent) -> bool:
        # With nothing half typed, Undo and Redo belong to the project.
        keys = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and not self.isModified()
            and any(map(event.matches, keys))
        ):
            event.ignore()
            return True
        return super().event(event)


class TypedField(Field[T]):
    """Commits on Enter, on leaving the field, and before a save. Esc puts the value back."""

    def __init__(self, name: str, tip: str = "", apply: Apply[T] = None) -> None:
        editor = _LineEdit()
        super().__init__(editor, name, tip, apply)
        self.editor: QLineEdit = editor
        self._text = ""
        editor.editingFinished.connect(self.commit)

    def set_value(self, value: T | None) -> None:
        """None leaves the field blank."""
        text = "" if value is None else self._format(value)
        # A refresh for some other reason must not wipe what is being typed.
        if text != self._text or not self.editor.isModified():
            self._text = text
            self._revert()

    @Slot()
    def commit(self) -> None:
        if self.editor.isModified() or (self.error.text() and self.editor.hasFocus()):
            self.editor.setModified(False)
            self._submit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.editor.text() != self._text:
            self._revert()
        else:
            super().keyPressEvent(event)

    def show_error(self, error: InputError | None) -> None:
        if error and _BOUND_OF_A_PROBABILITY.search(str(error)):
            hints = (Problem((), hint) for hint in numbers.percent_hints(self.editor.text())[:1])
            error = InputError([*error.problems[:2], *hints])
        super().show_error(error)

    def _revert(self) -> None:
        self.editor.setText(self._text)
        if not self.editor.hasFocus():
            self.editor.setCursorPosition(0)
        self.show_error(None)

    def _format(self, value: T) -> str:
        return str(value)


class TextField(TypedField[str]):
    def value(self) -> str:
        return self.editor.text().strip()


class NumberField(TypedField[float]):
    def value(self) -> float:
        return numbers.parse_number(self.editor.text())

    def _format(self, value: float) -> str:
        return numbers.exact(value)


class WholeField(TypedField[int]):
    def value(self) -> int:
        return numbers.parse_whole(self.editor.text())


class RangeField(WholeField):
    """A whole number that is checked against its limits whenever it is read."""

    def __init__(
        self, name: str, tip: str, apply: Apply[int] = None, *, limits: tuple[int, int]
    ) -> None:
        super().__init__(name, tip, apply)
        self.limits = limits

    def value(self) -> int:
        value, (least, most) = super().value(), self.limits
        if not least <= value <= most:
            raise InputError(f"must be from {least:,} to {most:,}")
        return value

    def checked(self) -> int | None:
        """The value, or None with the focus here and the cause on show."""
        try:
            return self.value()
        except InputError as error:
            self.show_error(error)
            self.setFocus()
            return None


class ChoiceField(Field[T]):
    """One of several values, each given with its text. A refused choice is put back."""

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
        self._accepted = 0
        self.set_choices(choices)
        editor.activated.connect(self._choose)

    def set_choices(self, choices: Iterable[tuple[T, str]]) -> None:
        """The current value stays chosen if it is still offered; otherwise the first is."""
        pairs = list(choices)
        current = [self.value()] if self.editor.currentIndex() >= 0 else []
        self._values = [value for value, _ in pairs]
        self.editor.clear()
        self.editor.addItems([text for _, text in pairs])
        self._accepted = 0
        if current and current[0] in self._values:
            self.set_value(current[0])

    def value(self) -> T:
        if self.editor.currentIndex() < 0:
            raise InputError("needs a choice")
        return self._values[self.editor.currentIndex()]

    def set_value(self, value: T) -> None:
        self._accepted = self._values.index(value) if value in self._values else -1
        self.editor.setCurrentIndex(self._accepted)
        self.show_error(None)

    @Slot()
    def _choose(self) -> None:
        self._submit()
        self._accepted = self.editor.currentIndex()

    def _refuse(self, error: InputError) -> None:
        self.editor.setCurrentIndex(self._accepted)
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
