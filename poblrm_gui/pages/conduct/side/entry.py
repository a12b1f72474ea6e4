"""The card on which the next cohort is entered, for real or as a what-if.

The card fills in what it can: the planned cohort size, and the combination that the committee has
decided on or, failing that, the advised one. It leaves the outcome to be typed, and asks for a
reason if the cohort *overrules* the advice by having another combination.

An *arm* is a combination or the control. A combination that *ties* with the advised one is equally
good, and needs no reason. A *what-if* is a copy of the trial with supposed changes. A `Situation`
is the trial on show, with its recommendation once that has been computed.
"""

import datetime
from collections.abc import Callable

from poblrm.conduct import Decided, Recommendation, standing_decision
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.record import Resolution
from poblrm.trial import Cohort
from poblrm_gui.pages.conduct.adviser import Situation
from poblrm_gui.pages.conduct.forms.cohort_form import CohortForm
from poblrm_gui.widgets.layout import STRETCH, Card, add, button
from poblrm_gui.widgets.text import label


class EntryCard(Card):
    """A cohort's form, with the button that adds it to the trial.

    Parameters
    ----------
    append
        Adds a cohort, and returns whether it was taken. It may raise `InputError`.
    supposed
        Whether the card is for a what-if, which ignores the committee and asks for no reason.
    """

    def __init__(self, append: Callable[[Cohort], bool], *, supposed: bool) -> None:
        super().__init__("Cohort")
        self._append = append
        self._supposed = supposed
        self._situation: Situation | None = None
        self._user_has_picked = False
        """Whether the user has picked a combination. If so, new advice leaves it alone."""
        self.decided: Decided | None = None
        """The committee's decision that no cohort has yet followed, if there is one."""

        self.form = CohortForm(details=not supposed)
        if supposed:
            self.add_button = button("Suppose this outcome", self._add)
        else:
            self.add_button = button("Add cohort", self._add, "primary")
        # So that Enter presses it.
        self.add_button.setAutoDefault(True)
        self.hint = label(role="caption")
        add(self.body, self.form, self.add_button, self.hint, STRETCH)
        self.form.finished.connect(self.add_button.setFocus)
        self.form.combination.editor.activated.connect(self._note_pick)

    def present(self, situation: Situation) -> None:
        """Bring the card up to date with the advice, keeping what the user has typed."""
        project = situation.project
        recommendation = situation.recommendation
        before = self._situation
        self._situation = situation
        if before is None or _form_inputs(before.project) != _form_inputs(project):
            self.form.offer_arms(project)
            self.reset()
        self._follow_decision(None if self._supposed else standing_decision(project))
        if not self._user_has_picked:
            self._choose_default(recommendation)
        self.form.mark_closed(project, recommendation)
        self.form.require_reason(unless=self._arms_needing_no_reason(recommendation))
        # Whether a cohort overrules the recommendation cannot be known before that arrives.
        self.add_button.setEnabled(not situation.computing)

        number = len(project.conduct.cohorts) + 1
        self.title.setText(f"What if cohort {number}…" if self._supposed else f"Cohort {number}")
        self.hint.setText(f'The first cohort locks the design "{project.running_design.name}".')
        self.hint.setVisible(number == 1 and not self._supposed)

    def reset(self) -> None:
        """Show a cohort of the planned size, with its outcome still to be typed."""
        if self._situation is None:
            return
        trial = self._situation.project.trial
        self._user_has_picked = False
        # The form shows neither this cohort's combination nor its DLTs.
        planned = Cohort(
            combination=0, patients=trial.cohort_size, dlts=0, control_patients=trial.control_size
        )
        self.form.fill(planned, outcomes_known=False)

    def unrecorded_overruling(self) -> Resolution | None:
        """Return an overruling that has been typed, as today's decision, unless the log has it."""
        typed = self.form.overruling()
        if typed is None:
            return None
        decided = self.decided
        if decided and decided.combination == typed.combination and decided.reason == typed.reason:
            return None
        return Resolution(datetime.date.today(), typed.combination, reason=typed.reason)

    def _follow_decision(self, decided: Decided | None) -> None:
        """Note the standing decision. A different one drops the user's own pick and reason."""
        if _as_entered(decided) != _as_entered(self.decided):
            self._user_has_picked = False
            self.form.reason.editor.clear()
        self.decided = decided

    def _choose_default(self, recommendation: Recommendation | None) -> None:
        """Choose the committee's combination, or else the advised one. A stop chooses none."""
        if self.decided:
            self.form.choose(None if self.decided.stop else self.decided.combination)
            self._offer_reason()
        elif recommendation and not recommendation.stop:
            self.form.choose(recommendation.combination)
        else:
            self.form.choose(None)

    def _arms_needing_no_reason(self, recommendation: Recommendation | None) -> list[int] | None:
        """Return the arms that do not overrule the advice, or None if no reason is ever needed."""
        if recommendation is None or self._supposed:
            return None
        decided = self.decided
        if decided and decided.stop:
            # The committee stopped the trial, so a cohort on any arm needs a reason.
            return []
        arms = []
        if not recommendation.stop:
            # `tied` is the advised combination together with any that are equally good.
            arms += [arm for arm in recommendation.tied if arm is not None]
        # If the committee chose what was advised on its day (`followed`), that combination needs no
        # reason, even if the advice has changed since.
        if decided and decided.followed and decided.combination is not None:
            arms.append(decided.combination)
        return arms

    def _note_pick(self) -> None:
        self._user_has_picked = True
        self._offer_reason()

    def _offer_reason(self) -> None:
        """Fill in the committee's reason for its own combination, and take it out for any other.

        A reason that the user has typed is left alone.
        """
        decided = self.decided
        editor = self.form.reason.editor
        if decided and not decided.stop and editor.text() in ("", decided.reason):
            is_as_decided = self.form.combination.value() == decided.combination
            editor.setText(decided.reason if is_as_decided else "")
            editor.setCursorPosition(0)

    def _add(self) -> None:
        """Add the cohort and clear the form for the next, or else show what is wrong."""
        cohort = self.form.read()
        earlier = self._situation.project.conduct.cohorts if self._situation else ()
        if cohort is None or not self.form.check_for_slips(earlier, (*earlier, cohort)):
            return
        # The button is about to be disabled, and would pass the focus on.
        self.form.dlts.setFocus()
        try:
            if self._append(cohort) and self._situation:
                self.reset()
                self.present(self._situation)
        except InputError as error:
            self.form.refuse(error)


def _form_inputs(project: Project) -> tuple[object, ...]:
    """Return what the form's choices and starting values come from."""
    return project.grid, project.trial.cohort_size, project.trial.control_size


def _as_entered(decided: Decided | None) -> Resolution | None:
    """Return a decision as the committee gave it, without how it stands to the advice."""
    if decided is None:
        return None
    return Resolution(decided.date, decided.combination, decided.stop, decided.reason)
