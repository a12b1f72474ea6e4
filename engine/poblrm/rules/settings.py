"""The one list of rules, as a design holds their settings. A rule that is left out is off."""

from typing import Annotated, Any

from poblrm.rules.coherence import Coherence
from poblrm.rules.elimination import Elimination
from poblrm.rules.no_skipping import NoSkipping
from poblrm.rules.overdose import Overdose, OverdoseControl
from poblrm.rules.rule import Rule
from poblrm.rules.selection import SelectTriedOnly
from poblrm.rules.stopping import StopAtPatients, StopLowest
from poblrm.rules.thresholds import Threshold
from poblrm.trial import Setup, Size
from poblrm.values import FormField, FormGroup, Switch, Value


class Rules(Value):
    """Each key is annotated with its rule. A method may add rules of its own in a subclass."""

    no_skipping: Annotated[Switch, NoSkipping] = False
    coherent: Annotated[Switch, Coherence] = False
    overdose: Annotated[Overdose | None, OverdoseControl] = None
    eliminate: Annotated[Threshold | None, Elimination] = None
    stop_lowest: Annotated[Threshold | None, StopLowest] = None
    stop_at_patients: Annotated[Size | None, StopAtPatients] = None
    select_tried_only: Annotated[Switch, SelectTriedOnly] = False

    @classmethod
    def kinds(cls) -> dict[str, type[Rule[Any]]]:
        return {key: field.metadata[-1] for key, field in cls.model_fields.items()}

    @property
    def can_stop_for_toxicity(self) -> bool:
        return any(kind.for_toxicity and getattr(self, key) for key, kind in self.kinds().items())

    def in_force(self, setup: Setup) -> list[Rule[Any]]:
        kinds = self.kinds()
        return [kinds[key](key, settings, setup) for key, settings in self if settings]

    def form(self, setup: Setup) -> list[FormGroup]:
        in_force = {rule.key: rule for rule in self.in_force(setup)}
        groups: dict[str, list[list[FormField]]] = {}
        for key, kind in self.kinds().items():
            rows = groups.setdefault("Stopping rules" if kind.stop else "Escalation rules", [])
            place = ("rules", key)
            on, off = kind.usual(setup.trial), type(self).model_fields[key].default
            rows.append([FormField(place, kind.title, kind.tip, "switch", on=on, off=off)])
            for field in in_force[key].fields() if key in in_force else ():
                rows.append([field._replace(place=(*place, *field.place), inset=True)])
        return [FormGroup(*each) for each in groups.items()]
