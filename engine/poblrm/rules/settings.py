"""A design's rules as the project file holds them, and the named sets that a user picks from.

A rule limits what may be given or selected, or gives a reason to stop. To *close* a combination is
to bar it from one decision. The *form* is the fields in which the window lets a user edit the
rules.
"""

from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Self

from poblrm.rules.cleared import Clearance, Cleared
from poblrm.rules.coherence import Coherence
from poblrm.rules.counts import DecisionTable, NoRetreat, StepDown
from poblrm.rules.elimination import Eliminate, Elimination
from poblrm.rules.next_cohort import HoldAfterToxicity, OneStep
from poblrm.rules.no_skipping import NoSkipping
from poblrm.rules.overdose import Overdose, OverdoseControl
from poblrm.rules.rule import ESCALATION, SELECTION, STOPPING, Rule
from poblrm.rules.selection import SelectBelowHalf, SelectMinPatients, SelectTriedOnly
from poblrm.rules.stopping import PatientsBeforeStop, StopAtPatients, StopLowest, StopWhenSettled
from poblrm.rules.thresholds import Threshold
from poblrm.rules.toxic_control import StopControl
from poblrm.trial import Setup, Size, Trial
from poblrm.values import FormField, FormGroup, Switch, Value

_GROUPS = (ESCALATION, STOPPING, SELECTION)
"""The form's headings, in order."""


class Rules(Value):
    """The settings of each rule, under its key in the file. A rule that is left out is off.

    Each field is annotated with the `Rule` class that carries it out. A method may add rules of its
    own in a subclass. The *safe set* is the rules that guard against a named risk. A new design
    starts with them, unless its method has named sets of its own.
    """

    no_skipping: Annotated[Switch, NoSkipping] = False
    coherent: Annotated[Switch, Coherence] = False
    overdose: Annotated[Overdose | None, OverdoseControl] = None
    eliminate: Annotated[Eliminate | None, Elimination] = None
    stop_lowest: Annotated[Threshold | None, StopLowest] = None
    stop_control: Annotated[Threshold | None, StopControl] = None
    stop_at_patients: Annotated[Size | None, StopAtPatients] = None
    stop_when_settled: Annotated[Size | None, StopWhenSettled] = None
    select_tried_only: Annotated[Switch, SelectTriedOnly] = False
    hold_after_toxicity: Annotated[Switch, HoldAfterToxicity] = False
    one_step: Annotated[Switch, OneStep] = False
    cleared: Annotated[Clearance | None, Cleared] = None
    patients_before_stop: Annotated[Size | None, PatientsBeforeStop] = None
    # These narrow what the rules above leave open, in this order.
    step_down: Annotated[Switch, StepDown] = False
    no_retreat: Annotated[Switch, NoRetreat] = False
    decision_table: Annotated[Switch, DecisionTable] = False
    select_below_half: Annotated[Switch, SelectBelowHalf] = False
    select_min_patients: Annotated[Size | None, SelectMinPatients] = None

    implied: ClassVar[tuple[str, ...]] = ()
    """The keys of the rules that a method keeps to by itself, without their being switched on."""
    sets_tip: ClassVar[str] = (
        "Safe: the rules that a safety committee expects, which cost almost no accuracy.\n"
        "With overdose control: the model may also close combinations, and stop the trial.\n"
        "None: only for comparing methods. It is not fit for a trial."
    )
    """The form's explanation of the named sets."""

    @classmethod
    def kinds(cls) -> dict[str, type[Rule[Any]]]:
        """Return the class of each rule, by its key."""
        return {key: field.metadata[-1] for key, field in cls.model_fields.items()}

    @property
    def can_stop_for_toxicity(self) -> bool:
        """Whether any rule that is on can end a trial with nothing selected."""
        return any(kind.for_toxicity and getattr(self, key) for key, kind in self.kinds().items())

    def in_force(self, setup: Setup) -> list[Rule[Any]]:
        """Return the rules that are on, ready for this trial, in the order of the fields."""
        kinds = self.kinds()
        return [
            kinds[key](key, settings, setup)
            for key, settings in self
            if settings and kinds[key].applies_to(setup.trial)
        ]

    def lacking(self, trial: Trial) -> list[str]:
        """Return the keys of the safe rules that are off, of those that apply to this trial."""
        kinds = self.kinds()
        off = (key for key, settings in self if not settings and key not in self.implied)
        return [key for key in off if kinds[key].guards_against and kinds[key].applies_to(trial)]

    def shortfall(self, trial: Trial, most: int | None = None) -> str:
        """Return a sentence on what the design can do for want of the safe rules, or nothing.

        With `most`, it names only so many of the gravest risks, and counts the rest.
        """
        lacking = [self.kinds()[key] for key in self.lacking(trial)]
        if not lacking:
            return ""
        lacking.sort(key=lambda kind: -kind.severity)
        *others, last = (kind.guards_against for kind in lacking[:most])
        risks = f"{', '.join(others)} or {last}" if others else last
        if most and len(lacking) > most:
            return f"This design lacks {len(lacking)} safe rules, such as those against {risks}."
        return f"This design lacks safe rules. It has no rule against {risks}."

    def switched_on(self, keys: Iterable[str], trial: Trial) -> Self:
        """Return a copy with these rules on. Those that were off get their usual settings."""
        settings = {key: getattr(self, key) or self.kinds()[key].usual(trial) for key in keys}
        return self.edit(**settings)

    def made_safe(self, trial: Trial) -> Self:
        """Return a copy with every safe rule on, and no rule turned off or loosened."""
        keys = self.lacking(trial)
        # Where the model can already stop the trial, making that stop wait would loosen it.
        if not (self.overdose or self.stop_lowest):
            keys.append("patients_before_stop")
        return self.switched_on(keys, trial)

    def named_sets(self, trial: Trial) -> dict[str, Self]:
        """Return the ready-made sets of rules, by name. The first is that of a new design."""
        none = type(self)()
        safe = none.made_safe(trial)
        return {
            "Safe": safe,
            "Safe, with overdose control": safe.switched_on(["overdose"], trial),
            "None, as in the paper": none,
        }

    def form(self, setup: Setup) -> list[FormGroup]:
        """Return the form: a choice of named sets, and then the single rules on request."""
        in_force = {rule.key: rule for rule in self.in_force(setup)}
        return [self._sets_group(setup.trial, in_force), *self._rule_groups(setup.trial, in_force)]

    def _sets_group(self, trial: Trial, in_force: dict[str, Rule[Any]]) -> FormGroup:
        """Return the choice of named sets, above a list of the rules that are on."""
        sets = [(rules, name) for name, rules in self.named_sets(trial).items()]
        if not any(self == rules for rules, _ in sets):
            sets.append((self, "Your own"))
        choice = FormField(("rules",), "Named set", self.sets_tip, "choice", sets)
        titles = [f"• {rule.title}" for rule in sorted(in_force.values(), key=_form_order)]
        note = FormField(("rules",), "\n".join(titles) or "No rule is on.", kind="note")
        return FormGroup("Rules", [[choice], [note]])

    def _rule_groups(self, trial: Trial, in_force: dict[str, Rule[Any]]) -> list[FormGroup]:
        """Return a switch for each rule, with the settings of those that are on beneath it."""
        rows_by_group: dict[str, list[list[FormField]]] = {group: [] for group in _GROUPS}
        for key, kind in sorted(self.kinds().items(), key=lambda pair: _form_order(pair[1])):
            if key in self.implied or not kind.applies_to(trial):
                continue
            rows = rows_by_group[kind.group]
            place = ("rules", key)
            on = kind.usual(trial)
            off = type(self).model_fields[key].default
            rows.append([FormField(place, kind.title, kind.tip, "switch", on=on, off=off)])
            if key in in_force:
                for field in in_force[key].fields():
                    rows.append([field._replace(place=(*place, *field.place), inset=True)])
        return [FormGroup(title, rows, detail=True) for title, rows in rows_by_group.items()]


def _form_order(kind: Rule[Any] | type[Rule[Any]]) -> tuple[int, bool, int]:
    """Sort by group, with the safe rules first, and of those the most severe."""
    return _GROUPS.index(kind.group), not kind.guards_against, -kind.severity
