"""The trial's log: writing it, checking it, and putting it into words."""

from .checks import advise, amendments, damage, recomputed_warnings, record_fingerprint
from .checks import record_warnings, unexplained, when
from .deciding import with_decision
from .decisions import Resolution
from .state import State, entries_of, logged_state, state_of
from .unsaved import lacking, same_trial
from .wording import changes, settings
from .writing import is_amendment, recorded, with_explanation, with_shown
