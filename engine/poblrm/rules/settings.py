"""The one list of rules, as a design holds their settings. A rule that is left out is off."""

from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Self

from poblrm.rules.cleared import Clearance, Cleared
from poblrm.rules.coherence import Coherence
from poblrm.rules.elimination import Eliminate, Elimination
from poblrm.rules.next_cohort import HoldAfterToxicity, OneStep
from poblrm.rules.no_skipping import NoSkipping
from poblrm.rules.overdose import Overdose, OverdoseControl
from poblrm.rules.rule import ESCALATION, SELECTION, STOPPING, Rule
from poblrm.rules.selection import SelectMinPatients, SelectTriedOnly
from poblrm.rules.stopping import PatientsBeforeStop, StopAtPatients, StopLowest
from poblrm.rules.thresholds import Threshold
from poblrm.trial import Setup, Size, Trial
from poblrm.values import FormField, FormGroup, Switch, Value


class Rules(Value):
    """Each key is annotated with its rule. A method may add rules of its own in a subclass."""

    no_skipping: Annotated[Switch, NoSkipping] = False
    coherent: Annotated[Switch, Coherence] = False
    overdose: Annotated[Overdose | None, OverdoseControl] = None
    eliminate: Annotated[Eliminate | None, Elimination] = None
    stop_lowest: Annotated[Threshold | None, StopLowest] = None
    stop_at_patients: Annotated[Size | None, StopAtPatients] = None
    select_tried_only: Annotated[Switch, SelectTriedOnly] = False
    hold_after_toxicity: Annotated[Switch, HoldAfterToxicity] = False
    one_step: Annotated[Switch, OneStep] = False
    cleared: Annotated[Clearance | None, Cleared] = None
    patients_before_stop: Annotated[Size | None, PatientsBeforeStop] = None
    select_min_patients: Annotated[Size | None, SelectMinPatients] = None

    implied: ClassVar[tuple[str, ...]] = ()
    """The keys of the rules that a method keeps to by itself."""
    sets_tip: ClassVar[str] = (
        "Safe: the rules that a safety committee expects, which cost almost no accuracy.\n"
        "With overdose control: the model may also close combinations, and stop the trial.\n"
        "None: only for comparing methods. It is not fit for a trial."
    )

    @classmethod
    def kinds(cls) -> dict[str, type[Rule[Any]]]:
        return {key: field.metadata[-1] for key, field in cls.model_fields.items()}

    @property
    def can_stop_for_toxicity(self) -> bool:
        return any(kind.for_toxicity and getattr(self, key) for key, kind in self.kinds().items())

    def in_force(self, setup: Setup) -> list[Rule[Any]]:
        kinds = self.kinds()
        return [kinds[key](key, settings, setup) for key, settings in self if settings]

    def lacking(self) -> list[str]:
        """The keys of the safe rules that are off."""
        off = (key for key, settings in self if not settings and key not in self.implied)
        return [key for key in off if self.kinds()[key].absent]

    @property
    def shortfall(self) -> str:
        """A sentence on what the design can do for want of the safe rules, or nothing."""
        most_severe = sorted(
            (self.kinds()[key] for key in self.lacking()), key=lambda k: -k.severity
        )
        if not (risks := [kind.absent for kind in most_severe]):
            return ""
        things = " or ".join(filter(None, (", ".join(risks[:-1]), risks[-1])))
        return f"This design lacks safe rules. It has no rule against {things}."

    def switched_on(self, keys: Iterable[str], trial: Trial) -> Self:
        """With the usual settings, for those that are off."""
        return self.edit(
            **{key: getattr(self, key) or self.kinds()[key].usual(trial) for key in keys}
        )

    def made_safe(self, trial: Trial) -> Self:
        """No rule is turned off or loosened, so a stop by the model is not made to wait."""
        waiting = [] if self.overdose or self.stop_lowest else ["patients_before_stop"]
        return self.switched_on([*self.lacking(), *waiting], trial)

    def named_sets(self, trial: Trial) -> dict[str, Self]:
        """The first is that of a new design."""
        none = type(self)()
        safe = none.made_safe(trial)
        return {
            "Safe": safe,
            "Safe, with overdose control": safe.switched_on(["overdose"], trial),
            "None, as in the paper": none,
        }

    def form(self, setup: Setup) -> list[FormGroup]:
        """A choice of named sets, and the single rules on request."""
        sets = [(rules, name) for name, rules in self.named_sets(setup.trial).items()]
        own = [] if any(self == rules for rules, _ in sets) else [(self, "Your own")]
        choice = FormField(("rules",), "Named set", self.sets_tip, "choice", [*sets, *own])
        in_force = {rule.key: rule for rule in self.in_force(setup)}
        summary = "\n".join(f"• {rule.title}" for rule in sorted(in_force.values(), key=_order))
        note = FormField(("rules",), summary or "No rule is on.", kind="note")
        groups: dict[str, list[list[FormField]]] = {ESCALATION: [], STOPPING: [], SELECTION: []}
        for key, kind in sorted(self.kinds().items(), key=lambda pair: _order(pair[1])):
            if key in self.implied:
                continue
            rows, place = groups[kind.group], ("rules", key)
            on, off = kind.usual(setup.trial), type(self).model_fields[key].default
            rows.append([FormField(place, kind.title, kind.tip, "switch", on=on, off=off)])
            for field in in_force[key].fields() if key in in_force else ():
                rows.append([field._replace(place=(*place, *field.place), inset=True)])
        details = (FormGroup(title, rows, detail=True) for title, rows in groups.items())
        return [FormGroup("Rules", [[choice], [note]]), *details]


def _order(kind: Rule[Any] | type[Rule[Any]]) -> tuple[int, bool, int]:
    return (ESCALATION, STOPPING, SELECTION).index(kind.group), not kind.absent, -kind.severity
