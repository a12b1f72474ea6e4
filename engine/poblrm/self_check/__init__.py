"""The self-check, which recomputes known answers on the user's own machine."""

from .record import HEADER, Record
from .run import self_check
