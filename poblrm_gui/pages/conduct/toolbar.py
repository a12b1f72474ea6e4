"""The Conduct page's header: how far the trial is, its design, and the page's main buttons.

One button begins and ends a *what-if*, in which outcomes are supposed on a copy of the trial.
"""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from poblrm.project import Project
from poblrm_gui.figures.recommendation import wording
from poblrm_gui.widgets.fields import ChoiceField
from poblrm_gui.widgets.layout import button, lay_out, row, stretched
from poblrm_gui.widgets.text import ElidedLabel, label, set_role


class Toolbar(QWidget):
    """The row beside the page's title. It changes nothing itself, and calls back for each action.

    `run_under` gets the name of the design that the user has chosen.
    """

    def __init__(
        self,
        run_under: Callable[[str], object],
        import_cohorts: Callable[[], object],
        report: Callable[[], object],
        toggle_what_if: Callable[[], object],
    ) -> None:
        super().__init__()
        self.progress = ElidedLabel(role="muted")
        self.design_caption = label(role="muted", wrap=False)
        self.design: ChoiceField[str] = ChoiceField(
            "Design",
            "The design that the trial runs under. The first cohort locks it: "
            "a later change is an amendment, with a reason.",
            run_under,
        )
        self.design.caption.hide()
        self.design.setFixedWidth(200)
        self.import_button = button(
            "Import…", import_cohorts, tip="Read cohorts from CSV, XLSX or the clipboard (Ctrl+I)."
        )
        self.report_button = button(
            "Meeting report…", report, tip="The data, the recommendation and its reasons, as a PDF."
        )
        self.what_if_button = button(
            "",
            toggle_what_if,
            tip="Try outcomes on a copy of the trial. Nothing is recorded (Ctrl+T).",
        )
        layout = row(
            stretched(self.progress),
            self.design_caption,
            self.design,
            self.import_button,
            self.report_button,
            self.what_if_button,
            spacing=8,
        )
        lay_out(self, layout, margins=(8, 0, 0, 0))

    def present(self, project: Project, *, supposed: bool) -> None:
        """Show the real trial's progress and design or, if it is `supposed`, a what-if's.

        The design is *locked* once there is a cohort. It can still be changed, but that needs a
        reason.
        """
        self.progress.setText(
            "WHAT IF: this is not the real trial, and nothing here is recorded"
            if supposed
            else wording.progress(project)
        )
        set_role(self.progress, "heading" if supposed else "muted")

        locked = project.conduct.cohorts and not supposed
        self.design_caption.setText("Design (locked)" if locked else "Design")
        self.design.set_choices((design.name, design.name) for design in project.designs)
        self.design.set_value(project.running_design.name)

        # These are for the real trial alone. Disabling one also stops its shortcut.
        for action in (self.import_button, self.report_button):
            action.setVisible(not supposed)
            action.setEnabled(not supposed)
        self.what_if_button.setText("Back to the real trial" if supposed else "What if…")
        set_role(self.what_if_button, "primary" if supposed else "plain")
