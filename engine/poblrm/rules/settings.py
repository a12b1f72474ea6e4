"""The settings of the escalation and stopping rules. A rule that is left out is off."""

from poblrm.trial.plan import Size
from poblrm.values.value import Probability, Switch, Value


class Threshold(Value):
    probability: Probability


class Overdose(Value):
    limit: Probability
    probability: Probability


class Rules(Value):
    no_skipping: Switch = False
    coherent: Switch = False
    overdose: Overdose | None = None
    eliminate: Threshold | None = None
    stop_lowest: Threshold | None = None
    stop_at_patients: Size | None = None
    select_tried_only: Switch = False

    @property
    def can_stop_for_toxicity(self) -> bool:
        return bool(self.overdose or self.eliminate or self.stop_lowest)
