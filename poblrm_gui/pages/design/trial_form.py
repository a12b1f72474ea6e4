"""The form for the trial's settings, at the right of the Design page's first tab.

They are the same for every design: the title, the target toxicity, the numbers of patients, the
seed and any control arm. An edit that raises `InputError` is refused at its field.

The *target scale* says whether the target is a toxicity, or an *excess* of toxicity over the
control's.

The `editor` is the Design page, and the `editing` functions return a changed copy of the project.
`editor.apply` makes that copy the open project, as a step that can be undone.
"""

from functools import partial

from poblrm import editing
from poblrm_gui.pages.design.section import Editor, Section, field_row
from poblrm_gui.widgets.fields import ChoiceField, NumberField, SwitchField, TextField, WholeField
from poblrm_gui.widgets.layout import STRETCH, Card, column
from poblrm_gui.widgets.numbers import counted
from poblrm_gui.widgets.text import label


class TrialForm(Section):
    """A card for the trial, and one for its control arm."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self.title = TextField(
            "Title",
            "Names the trial in the window and in reports.",
            partial(self._set_in_project, "title"),
        )
        self.target = NumberField(
            "Target toxicity",
            "The probability of a dose-limiting toxicity (DLT) that the trial looks for, "
            "such as 0.3 or 30%.",
            self._set_target,
        )
        self.cohort_size = WholeField(
            "Cohort size",
            "The patients who get each recommended combination.",
            partial(self._set_in_trial, "cohort_size"),
        )
        self.cohorts = WholeField(
            "Cohorts",
            "The most cohorts that the trial treats.",
            partial(self._set_in_trial, "cohorts"),
        )
        self.control = SwitchField(
            "Randomise against a control",
            "Some patients get the standard of care with every cohort, and inform the model.",
            # A new control starts with one patient in each cohort.
            lambda on: self._set_control(1 if on else None),
        )
        self.control_size = WholeField(
            "Control patients per cohort",
            "These come on top of the cohort size.",
            self._set_control,
        )
        self.scale = ChoiceField(
            "Target scale",
            "With an excess, the target and every limit apply to a combination's toxicity less "
            "the control's.",
            self._set_scale,
            [("absolute", "Absolute toxicity"), ("excess", "Excess over the control")],
        )
        self.seed = WholeField(
            "Seed",
            "Fixes the simulated patients and the draws that break ties, so that results repeat.",
            partial(self._set_in_project, "seed"),
        )
        self.total = label(role="caption")
        sizes = field_row(self.cohort_size, self.cohorts)
        trial = Card("Trial", self.title, self.target, sizes, self.total, self.seed)
        control = Card("Control arm", self.control, self.control_size, self.scale)
        self.fill(column(trial, control, STRETCH))

    def refresh(self) -> None:
        """Show the settings. Those of the control arm are hidden while there is none."""
        trial = self.project.trial
        self.title.set_value(self.project.title)
        self.seed.set_value(self.project.seed)
        self.target.set_value(trial.target)
        self.target.caption.setText("Target excess toxicity" if trial.excess else "Target toxicity")
        self.cohort_size.set_value(trial.cohort_size)
        self.cohorts.set_value(trial.cohorts)
        self.control.set_value(bool(trial.control))
        self.control_size.set_value(trial.control_size)
        self.scale.set_value(trial.target_scale)
        for field in (self.control_size, self.scale):
            field.setVisible(bool(trial.control))
        more = f", and {trial.cohorts * trial.control_size:,} controls" if trial.control else ""
        self.total.setText(f"Up to {counted(trial.sample_size, 'patient')}{more}.")

    def _set_in_project(self, key: str, value: object) -> None:
        self.editor.apply(self.project.edit(**{key: value}), f"Change the {key}")

    def _set_in_trial(self, key: str, value: int) -> None:
        trial = self.project.trial.edit(**{key: value})
        self.editor.apply(self.project.edit(trial=trial), f"Change the {key.replace('_', ' ')}")

    def _set_target(self, target: float) -> None:
        self.editor.apply(editing.set_target(self.project, target), "Change the target")

    def _set_control(self, size: int | None) -> None:
        """Set the number of control patients in a cohort, or remove the control for None."""
        self.editor.apply(editing.set_control(self.project, size), "Change the control arm")

    def _set_scale(self, scale: str) -> None:
        change = editing.set_target_scale(self.project, scale)
        self.editor.apply(change, "Change the target scale")
