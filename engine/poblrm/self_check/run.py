"""The whole self-check, as a generator of progress events."""

import math
import time
from collections.abc import Generator
from datetime import datetime
from functools import partial

from poblrm.methods import METHODS
from poblrm.progress import Progress, mapped
from poblrm.self_check.comparator_cases import check_comparator
from poblrm.self_check.decisions import check_decisions
from poblrm.self_check.dose_cases import check_dose_cases
from poblrm.self_check.paper_table import check_table
from poblrm.self_check.record import Check, Record
from poblrm.versions import versions
from poblrm_resources import REFERENCE

_STEPS = 100
_OWN_CASES = {"blrm": check_dose_cases, "boin": check_comparator}


def self_check() -> Generator[object, None, Record]:
    began = time.perf_counter()
    parts = {
        each.short_name: _OWN_CASES.get(key, partial(check_decisions, key))(REFERENCE)
        for key, each in METHODS.items()
    }
    parts["Paper's table"] = check_table(REFERENCE)
    checks: list[Check] = []
    for index, (name, part) in enumerate(parts.items()):
        try:
            checks += yield from mapped(part, partial(_overall, index, len(parts)))
        # A damaged installation is just what this is for: it fails, and the rest still runs.
        except Exception as error:
            cause = " ".join(f"Did not run: {type(error).__name__}: {error}".split())
            checks.append(Check(name, cause[:200], math.nan, 0))
    seconds = time.perf_counter() - began
    return Record(tuple(checks), datetime.now().astimezone(), seconds, versions())


def _overall(index: int, parts: int, event: object) -> Progress:
    assert isinstance(event, Progress)
    return Progress(_STEPS * index + _STEPS * event.done // event.total, _STEPS * parts)
