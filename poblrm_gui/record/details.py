"""Puts one entry of the trial's log into words and rows, for the window's view of the log.

An entry for a recommendation holds it as it was *shown*: its words and figures on that day. An
entry for a committee's decision holds the advice that it answered. Nothing is recomputed here.

A `State` is the design and the cohorts as the log had them at an entry. An *arm* is a combination
or the control, and its *excess* is its probability of a DLT less the control's. An *ordering* lists
the combinations from least to most toxic.
"""

from collections.abc import Sequence

from poblrm.methods import band_words, limit_words
from poblrm.project import Entry, Event, Shown
from poblrm.record import State, logged_state, settings, time_text
from poblrm_gui.figures.recommendation.wording import with_interval
from poblrm_gui.widgets.numbers import decimal

EVENT_NAMES: dict[Event, str] = {
    "lock": "Design locked",
    "cohort": "Cohort",
    "amendment": "Amendment",
    "recommendation": "Recommendation",
    "decision": "Decision",
    "outside-edit": "Outside edit",
    "explanation": "Explanation",
}

# How many characters are shown of an entry's summary and of its hash. Both are only for looks.
_LONGEST_SUMMARY = 400
_HASH_DIGITS = 16


def summary(entry: Entry) -> str:
    """Return one line that says what the entry records, for its row in the log's table."""
    text = entry.shown.headline if entry.shown else " ".join([*entry.changes, _reason(entry)])
    return " ".join(text[:_LONGEST_SUMMARY].split())


def paragraphs(entries: Sequence[Entry], index: int) -> list[str]:
    """Return the entry at `index` in full. Those before it give the design of that day."""
    entry = entries[index]
    state = logged_state(entries[: index + 1])
    texts = ["\n".join(entry.changes), _reason(entry)]
    if entry.advice:
        lead = "The advice of that day: " if entry.decision else ""
        texts.append(lead + entry.advice.headline)
        texts += _advice_paragraphs(entry.advice, state)
    if entry.event == "lock" and state:
        texts.append("\n".join(settings(state)))
    short_hash = entry.hash[:_HASH_DIGITS]
    texts.append(f"{time_text(entry)} · {entry.user} · POBLRM {entry.version} · {short_hash}")
    return [text for text in texts if text]


def arm_table(shown: Shown) -> tuple[list[str], list[list[str]]]:
    """Return the headers of a logged recommendation's figures, and a row for each arm."""
    has_excess = any(arm.excess for arm in shown.arms)
    target_band = band_words(shown.band)
    headers = ["Combination", "DLTs", "Toxicity (95% interval)"]
    if has_excess:
        headers.append("Excess (95% interval)")
    headers += [f"P({target_band})", f"P(> {limit_words(shown.overdose_limit)})", "Excluded by"]

    rows = []
    for arm in shown.arms:
        row = [arm.label, f"{arm.dlts}/{arm.patients}", with_interval(arm.toxicity)]
        if has_excess:
            row.append(with_interval(arm.excess) if arm.excess else "")
        # The bands are the probabilities of being below, within and above the target band.
        within_band = arm.bands[1] if arm.bands else None
        rules = ", ".join(arm.excluded_by).replace("_", " ")
        row += [decimal(within_band), decimal(arm.p_overdose), rules]
        rows.append(row)
    return headers, rows


def _reason(entry: Entry) -> str:
    return f"Reason: {entry.reason}" if entry.reason else ""


def _advice_paragraphs(shown: Shown, state: State | None) -> list[str]:
    """Return a recommendation's reasons, close calls, warnings and ordering probabilities."""
    texts = ["\n".join(shown.reasons)]
    texts += [f"Close call: {text}" for text in shown.close_calls]
    texts += [f"Warning: {text}" for text in shown.warnings]
    if shown.ordering_probabilities:
        probabilities = _ordering_probabilities(shown, state)
        basis = "averaged over them" if shown.averaged else "those of the selected one"
        texts.append(f"Ordering probabilities: {probabilities}. The figures are {basis}.")
    return texts


def _ordering_probabilities(shown: Shown, state: State | None) -> str:
    """Return each ordering's probability, under the name that it had that day.

    If the log has lost the names, the orderings go by their numbers.
    """
    orderings = (state.design.own_orderings or state.orderings) if state else ()
    names = {number: f'"{ordering.name}"' for number, ordering in enumerate(orderings, 1)}
    items = []
    for number, probability in enumerate(shown.ordering_probabilities, 1):
        item = f"{names.get(number, number)} {decimal(probability)}"
        if number == shown.ordering:
            item += " (selected)"
        items.append(item)
    return ", ".join(items)
