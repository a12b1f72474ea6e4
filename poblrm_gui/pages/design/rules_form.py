"""A design's escalation and stopping rules."""

from functools import partial

from PySide6.QtWidgets import QWidget

from poblrm.editing.design_edits import Rule, switch_rule
from poblrm_gui.pages.design.design_part import Chosen, DesignPart
from poblrm_gui.widgets.fields import SwitchField, WholeField
from poblrm_gui.widgets.layout import Card, column, panel

_RULES: dict[Rule, tuple[str, str]] = {
    "no_skipping": (
        "No skipping",
        "The next combination is at most one level of one factor above one that was tried.",
    ),
    "coherent": (
        "Coherence",
        "After a cohort whose proportion of DLTs reaches the target, nothing above its "
        "combination is given next.",
    ),
    "overdose": (
        "Overdose control",
        "Exclude a combination while the model finds it too likely to be above a limit.",
    ),
    "eliminate": (
        "Eliminate toxic combinations",
        "Free of the model: once three or more of its own patients make a combination too likely "
        "to be above the target, it and all above it are out for good. Needs an absolute target.",
    ),
    "stop_lowest": (
        "Stop if the lowest is too toxic",
        "Stop, selecting nothing, when every lowest combination is too likely to be above the "
        "target.",
    ),
    "stop_at_patients": (
        "Stop with enough at one arm",
        "Stop, and select the recommended arm, when it already has this many patients.",
    ),
    "select_tried_only": (
        "Select only what was tried",
        "The final selection is among the combinations that patients were given.",
    ),
}


class RulesForm(DesignPart):
    def __init__(self, chosen: Chosen) -> None:
        super().__init__(chosen)
        self.switches = {
            rule: SwitchField(name, tip, partial(self._switch, rule))
            for rule, (name, tip) in _RULES.items()
        }
        self.limit = self.number(
            ("rules", "overdose", "limit"),
            "Toxicity limit",
            "Toxicity above this is an overdose. It is on the same scale as the target.",
        )
        self.patients = WholeField(
            "Patients",
            "The trial stops when the recommended arm has this many.",
            partial(chosen.set, ("rules", "stop_at_patients")),
        )
        settings: dict[Rule, list[QWidget]] = {
            "overdose": [self.limit, self._threshold("overdose", "Exclude")],
            "eliminate": [self._threshold("eliminate", "Eliminate")],
            "stop_lowest": [self._threshold("stop_lowest", "Stop")],
            "stop_at_patients": [self.patients],
        }
        self._settings = {rule: _indented(fields) for rule, fields in settings.items()}
        cards = Card("Escalation rules"), Card("Stopping rules")
        for index, (rule, switch) in enumerate(self.switches.items()):
            body = cards[index >= list(_RULES).index("stop_lowest")].body
            body.addWidget(switch)
            if rule in self._settings:
                body.addWidget(self._settings[rule])
        self.fill(column(*cards, None))

    def refresh(self) -> None:
        super().refresh()
        rules = self.chosen.design.rules
        for rule, switch in self.switches.items():
            switch.set_value(bool(getattr(rules, rule)))
        for rule, settings in self._settings.items():
            settings.setVisible(bool(getattr(rules, rule)))
        self.patients.set_value(rules.stop_at_patients)
        self.limit.caption.setText(
            "Excess limit" if self.project.trial.excess else "Toxicity limit"
        )

    def _threshold(self, rule: Rule, verb: str) -> QWidget:
        bound = "limit" if rule == "overdose" else "target"
        tip = (
            f"{verb} when the probability that toxicity is above the {bound} is more than this. "
            "A lower value is more cautious."
        )
        name = f"When P(toxicity > {bound}) exceeds"
        return self.number(("rules", rule, "probability"), name, tip)

    def _switch(self, rule: Rule, on: bool) -> None:
        change = switch_rule(self.project, self.chosen.index, rule, on)
        self.editor.apply(change, f'Turn {"on" if on else "off"} "{_RULES[rule][0]}"')


def _indented(fields: list[QWidget]) -> QWidget:
    widget = panel(column(*fields, spacing=6))
    widget.setContentsMargins(23, 0, 0, 2)
    return widget
