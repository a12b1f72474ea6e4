"""The card on which the next cohort is entered, for real or as a what-if."""

import datetime
from collections.abc import Callable

from poblrm.conduct import Decided, standing_decision
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import Resolution
from poblrm.trial import Cohort
from poblrm_gui.pages.conduct.adviser import Advice
from poblrm_gui.pages.conduct.cohort_form import CohortForm
from poblrm_gui.widgets.layout import Card, add, button
from poblrm_gui.widgets.text import label


class Entry(Card):
    def __init__(self, append: Callable[[Cohort], bool], *, supposed: bool) -> None:
        """`append` says whether the cohort was taken, and may raise `InputError`."""
        super().__init__("Cohort")
        self._append, self._supposed = append, supposed
        self._advice: Advice | None = None
        self._picked = False
        self.decided: Decided | None = None
        self.form = CohortForm(details=not supposed)
        self.add_button = button(
            "Suppose this outcome" if supposed else "Add cohort",
            self._add,
            "plain" if supposed else "primary",
        )
        # So that Enter presses it.
        self.add_button.setAutoDefault(True)
        self.hint = label(role="caption")
        add(self.body, self.form, self.add_button, self.hint, None)
        self.form.finished.connect(self.add_button.setFocus)
        self.form.combination.editor.activated.connect(self._pick)

    def present(self, advice: Advice) -> None:
        project, found = advice.project, advice.found
        before, self._advice = self._advice, advice
        if before is None or _basis(before.project) != _basis(project):
            self.form.offer(project)
            self.reset()
        decided = None if self._supposed else standing_decision(project)
        if (decided and decided[:4]) != (self.decided and self.decided[:4]):
            self._picked = False
            self.form.reason.editor.clear()
        self.decided = decided
        if decided and not self._picked:
            self.form.choose(None if decided.stop else decided.combination)
            self._offer_reason()
        elif not self._picked:
            self.form.choose(found.combination if found and not found.stop else None)
        self.form.mark(project, found)
        allowed = None
        if found and not self._supposed:
            allowed = [arm for arm in found.tied if arm is not None and not found.stop]
            if decided and decided.stop:
                allowed = []
            elif decided and decided.followed and decided.combination is not None:
                allowed.append(decided.combination)
        self.form.require_reason(allowed)
        # Whether a cohort overrules the recommendation cannot be known before it arrives.
        self.add_button.setEnabled(not advice.pending)
        number = len(project.conduct.cohorts) + 1
        self.title.setText(f"What if cohort {number}…" if self._supposed else f"Cohort {number}")
        locks = number == 1 and not self._supposed
        self.hint.setText(f'The first cohort locks the design "{project.running_design.name}".')
        self.hint.setVisible(locks)

    def reset(self) -> None:
        """A cohort of the planned size, with its outcome still to be typed."""
        if self._advice:
            trial = self._advice.project.trial
            self._picked = False
            sizes = {"patients": trial.cohort_size, "control_patients": trial.control_size}
            self.form.fill(Cohort.parse({"combination": 0, "dlts": 0, **sizes}), known=False)

    def unrecorded(self) -> Resolution | None:
        """An overruling that has been typed, and that the log does not hold."""
        typed, decided = self.form.overruling(), self.decided
        if not typed or (decided and typed == (decided.combination, decided.reason)):
            return None
        return Resolution(datetime.date.today(), typed[0], reason=typed[1])

    def _pick(self) -> None:
        self._picked = True
        self._offer_reason()

    def _offer_reason(self) -> None:
        """The committee's reason goes with its own combination, and with no other."""
        decided, editor = self.decided, self.form.reason.editor
        if decided and not decided.stop and editor.text() in ("", decided.reason):
            editor.setText(decided.reason * (self.form.combination.value() == decided.combination))
            editor.setCursorPosition(0)

    def _add(self) -> None:
        cohort = self.form.read()
        had = self._advice.project.conduct.cohorts if self._advice else ()
        if cohort is None or not self.form.stands_by(had, (*had, cohort)):
            return
        # The button is about to be disabled, and would pass the focus on.
        self.form.dlts.setFocus()
        try:
            if self._append(cohort) and self._advice:
                self.reset()
                self.present(self._advice)
        except InputError as error:
            self.form.refuse(error)


def _basis(project: Project) -> tuple[object, ...]:
    """What the form's choices and starting values come from."""
    return project.grid, project.trial.cohort_size, project.trial.control_size
