"""Runs the whole self-check, which recomputes known answers on the user's own machine.

It has a part for each method's recommendations, and one that simulates the paper's study.
"""

import math
import time
from collections.abc import Generator
from datetime import datetime
from functools import partial

from poblrm.methods import METHODS
from poblrm.progress import Progress, map_events
from poblrm.self_check.all_orderings import check_all_orderings
from poblrm.self_check.comparator_cases import check_comparator
from poblrm.self_check.decisions import check_decisions
from poblrm.self_check.dose_cases import check_dose_cases
from poblrm.self_check.paper_table import check_table
from poblrm.self_check.record import Check, Record
from poblrm.versions import versions
from poblrm_resources import REFERENCE

_STEPS_PER_PART = 100
"""Each part's share of the progress bar."""
_LONGEST_CAUSE = 200
"""The most characters of an error's message that go into the record."""

_OWN_CASES = {"blrm": check_dose_cases, "boin": check_comparator, "poblrm-all": check_all_orderings}
"""The methods that have reference files of their own. The others share one."""


def self_check() -> Generator[object, None, Record]:
    """Run every part, yielding progress events, and return the record of all their checks."""
    began = time.perf_counter()
    # Each part is a generator, which does nothing until it is run below.
    parts = {method.short_name: _check_method(key) for key, method in METHODS.items()}
    parts["Paper's table"] = check_table(REFERENCE)
    checks: list[Check] = []
    for index, (name, part) in enumerate(parts.items()):
        try:
            checks += yield from map_events(part, partial(_overall, index, len(parts)))
        # A damaged installation is just what this is for: it fails, and the rest still runs.
        except Exception as error:
            cause = " ".join(f"Did not run: {type(error).__name__}: {error}".split())
            checks.append(Check(name, cause[:_LONGEST_CAUSE], math.nan, allowed=0))
    seconds = time.perf_counter() - began
    return Record(tuple(checks), datetime.now().astimezone(), seconds, versions())


def _check_method(key: str) -> Generator[Progress, None, list[Check]]:
    """Return the work that checks one method against its reference cases."""
    if key in _OWN_CASES:
        return _OWN_CASES[key](REFERENCE)
    return check_decisions(key, REFERENCE)


def _overall(index: int, parts: int, event: object) -> Progress:
    """Return the progress of the whole check, given an event from the part at `index`."""
    assert isinstance(event, Progress)
    done_in_part = _STEPS_PER_PART * event.done // event.total
    return Progress(_STEPS_PER_PART * index + done_in_part, _STEPS_PER_PART * parts)
