"""The base of every value in a project file, and the ways to name and describe one."""

from .clause import Clause, ClauseTable, number, patients
from .forms import FormField, FormGroup, value_at
from .messages import branch, unknown_key
from .names import listed, repeats, unique_name, uniquely_named
from .rounding import round_down, to_two_digits
from .value import (
    Count,
    Date,
    Name,
    Number,
    Probability,
    Proportion,
    Switch,
    Text,
    Value,
    Whole,
    fingerprint,
)
