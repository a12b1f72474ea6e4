"""The trial's log: writing it, checking it, and putting it into words."""

from .advice import advise
from .checks import (
    amendments,
    damage,
    record_fingerprint,
    record_warnings,
    time_text,
    unexplained,
)
from .decisions import Resolution, course_text, decision_words, outdated_decision_warning
from .overview import review
from .past import PastMeeting, past_meeting
from .state import State, entries_of, logged_state, state_of
from .unsaved import lost_if_replaced, same_trial
from .wording import changes, settings
from .writing import is_amendment, recorded, with_decision, with_explanation, with_shown
