"""One entry of the log, in words and rows."""

from collections.abc import Sequence

from poblrm.project import Entry, Event, Shown
from poblrm.record import State, logged_state, settings, when
from poblrm_gui.figures.recommendation.wording import with_interval
from poblrm_gui.widgets.numbers import decimal, exact

EVENTS: dict[Event, str] = {
    "lock": "Design locked",
    "cohort": "Cohort",
    "amendment": "Amendment",
    "recommendation": "Recommendation",
    "decision": "Decision",
    "outside-edit": "Outside edit",
    "explanation": "Explanation",
}


def summary(entry: Entry) -> str:
    reason = entry.reason and f"Reason: {entry.reason}"
    words = entry.shown.headline if entry.shown else " ".join((*entry.changes, reason))
    return " ".join(words[:400].split())


def paragraphs(entries: Sequence[Entry], index: int) -> list[str]:
    entry, state = entries[index], logged_state(entries[: index + 1])
    found = ["\n".join(entry.changes), entry.reason and f"Reason: {entry.reason}"]
    if shown := entry.advice:
        found += [
            "The advice of that day: " * bool(entry.decision) + shown.headline,
            "\n".join(shown.reasons),
        ]
        found += [f"Close call: {text}" for text in shown.close_calls]
        found += [f"Warning: {text}" for text in shown.warnings]
        if chances := _orderings(shown, state):
            basis = "averaged over them" if shown.averaged else "those of the selected one"
            found.append(f"Ordering probabilities: {chances}. The figures are {basis}.")
    if entry.event == "lock" and state:
        found.append("\n".join(settings(state)))
    found.append(f"{when(entry)} · {entry.user} · POBLRM {entry.version} · {entry.hash[:16]}")
    return [paragraph for paragraph in found if paragraph]


def arm_table(shown: Shown) -> tuple[list[str], list[list[str]]]:
    excess = any(arm.excess for arm in shown.arms)
    headers = ["Combination", "DLTs", "Toxicity (95% interval)"]
    headers += ["Excess (95% interval)"] * excess
    headers += [f"P({' to '.join(map(exact, shown.band))})", f"P(> {exact(shown.overdose_limit)})"]
    headers += ["Excluded by"]
    rows = [
        [
            arm.label,
            f"{arm.dlts}/{arm.patients}",
            with_interval(arm.toxicity),
            *[with_interval(arm.excess) if arm.excess else ""] * excess,
            decimal(arm.bands[1] if arm.bands else None),
            decimal(arm.p_overdose),
            ", ".join(arm.excluded_by).replace("_", " "),
        ]
        for arm in shown.arms
    ]
    return headers, rows


def _orderings(shown: Shown, state: State | None) -> str:
    """Under the names that they had that day, unless the log has lost them."""
    orderings = (state.design.own_orderings or state.orderings) if state else ()
    names = dict(enumerate((f'"{each.name}"' for each in orderings), 1))
    return ", ".join(
        f"{names.get(number, number)} {decimal(share)}{' (selected)' * (number == shown.ordering)}"
        for number, share in enumerate(shown.ordering_probabilities, 1)
    )
