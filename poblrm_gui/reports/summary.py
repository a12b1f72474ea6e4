"""The design report's first page, for a reader who is not a statistician.

It says what the design does, and sets a few of its simulated figures beside those of the
comparator (BOIN). The design comes first in the results, and the comparator second. `compared` is
false if there is no comparator: if BOIN cannot run the trial, or is the design itself.

A *scenario* is a supposed true toxicity for every combination. A *measure* is one figure of a
design's behaviour, such as PCS, the probability of correct selection. A *promise* is a sentence on
something that the design's rules never allow. The *particulars* are the protocol's number and so
on.
"""

import math
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from poblrm import measures, protocol
from poblrm.measures import Measure
from poblrm.methods import COMPARATOR, Design
from poblrm.project import (
    DesignResult,
    Estimate,
    Project,
    Results,
    ScenarioResult,
    mean_of,
    with_comparator,
)
from poblrm_gui.figures.results.series import series_of
from poblrm_gui.reports.model import Block, Heading, Paragraph, Table, shortened
from poblrm_gui.reports.stored import why_none
from poblrm_gui.widgets.numbers import MISSING, counted, decimal, percent

NAMES = {
    "protocol": "Protocol number",
    "version": "Version",
    "date": "Date",
    "sponsor": "Sponsor",
    "statistician": "Statistician",
}
"""The heading of each of the trial's particulars, by its field."""

_LAY_NAMES = {
    measures.PCS: "Trials that end with a correct answer",
    measures.SELECTS_OVERDOSE: "Trials that select an overdose",
    measures.TREATED_AT_OVERDOSE: "Patients who are given an overdose",
    measures.PATIENTS_AT_OVERDOSE: "Their number in one trial",
    measures.RAISED_AFTER_TOXICITY: "Trials that raise a drug straight after a toxic cohort",
}
"""The few measures on the first page, in its order and its words."""

_LEAST_GAP = 0.005
"""Shares that differ by less than half a percentage point are about the same."""
_SAME = "About the same"
_THIS_DESIGN = "This design"
_MOST_ANSWERS_NAMED = 2
"""So many of a scenario's correct answers are named, and the rest are counted."""


class Brevity(NamedTuple):
    """How much the page says. The report's later sections have whatever it leaves out."""

    most_promises: int | None = None
    """How many promises are listed, the gravest first. None lists them all."""
    with_worst: bool = True
    """Whether to give the paragraph on the design's worst scenarios."""


BREVITIES = (
    Brevity(),
    *(Brevity(most) for most in (6, 5, 4, 3)),
    *(Brevity(most, with_worst=False) for most in (3, 2, 1)),
)
"""The versions of the page, from the fullest down. They are tried in turn until one fits."""


class _Better(Enum):
    """Whose figure is the better one."""

    DESIGN = auto()
    COMPARATOR = auto()
    NEITHER = auto()
    UNKNOWN = auto()
    """One of them lacks the figure."""


class _Figures(NamedTuple):
    """A mean over the scenarios for the design, and then for the comparator if there is one."""

    means: list[Estimate | None]
    more_is_worse: bool

    def better(self) -> _Better:
        """Return whose share is better, or neither's if the gap is tiny or within its 95% margin.

        The two errors are taken as independent. Both designs met the same patients, so that usually
        overstates the gap's error. There must be a comparator.
        """
        ours, theirs = self.means
        if ours is None or theirs is None:
            return _Better.UNKNOWN
        gap = Estimate(ours.value - theirs.value, math.hypot(ours.se, theirs.se))
        if abs(gap.value) < max(_LEAST_GAP, gap.margin()):
            return _Better.NEITHER
        ours_is_worse = gap.value > 0 if self.more_is_worse else gap.value < 0
        return _Better.COMPARATOR if ours_is_worse else _Better.DESIGN


def particulars_blocks(project: Project) -> Iterator[Block]:
    """Yield a table of the protocol's number, sponsor and so on, if any is filled in."""
    values = {name: getattr(project.particulars, field) for field, name in NAMES.items()}
    filled = {name: str(value) for name, value in values.items() if value}
    if filled:
        yield Table("", list(filled), [list(filled.values())])


def summary_blocks(
    project: Project, design: Design, results: Results | None, brevity: Brevity, *, tuned: bool
) -> Iterator[Block]:
    """Yield the page's content. `tuned` says that a search on these scenarios chose the prior."""
    setup = project.setup(design)
    yield Heading("What the design does", 2)
    for text in protocol.plain_texts(setup, design):
        yield Paragraph(text)
    if design.provenance:
        yield Paragraph(design.provenance, lead="What is published.")
    yield Heading("What it will never do", 2)
    promises = protocol.promises(setup, design.rules)
    for text in promises[: brevity.most_promises]:
        yield Paragraph(text, "bullet")
    if brevity.most_promises and len(promises) > brevity.most_promises:
        yield Paragraph("These are the gravest. Section 2 has the other rules.", "note")
    shortfall = design.rules.shortfall(project.trial)
    if shortfall:
        yield Paragraph(shortfall, "warning")
    compared = len(with_comparator(project, design)) > 1
    heading = f"How it compares with {COMPARATOR.short_name}" if compared else "How it performs"
    yield Heading(heading, 2)
    if results is None:
        yield Paragraph(why_none(project, design), "warning")
        return
    introduction = _what_was_simulated(project, results, compared)
    if compared:
        introduction += f" {_verdict(results)}"
    yield Paragraph(introduction, keep=True)
    yield _table(results, compared, tuned)
    if brevity.with_worst:
        yield Paragraph(_at_its_worst(results, compared), lead="At its worst.")


def _designs_shown(results: Results, compared: bool) -> tuple[DesignResult, ...]:
    return results.designs[:2] if compared else results.designs[:1]


def _figures(measure: Measure, results: Results, compared: bool) -> _Figures:
    """Return a measure's arithmetic means over the scenarios."""
    means = []
    for design in _designs_shown(results, compared):
        by_scenario = measure.by_scenario(design, results.trials)
        means.append(mean_of(by_scenario) if by_scenario else None)
    return _Figures(means, measure.more_is_worse)


def _correct_stops(results: Results, compared: bool) -> _Figures | None:
    """Return the share of trials that stop, over any scenarios where one of the two should."""
    designs = _designs_shown(results, compared)
    too_toxic = {
        scenario.name
        for design in designs
        for scenario in design.scenarios
        if scenario.stop_is_correct
    }
    if not too_toxic:
        return None
    means: list[Estimate | None] = []
    for design in designs:
        shares = [scenario.stopped for scenario in design.scenarios if scenario.name in too_toxic]
        means.append(mean_of([Estimate.of_share(share, results.trials) for share in shares]))
    return _Figures(means, more_is_worse=False)


def _what_was_simulated(project: Project, results: Results, compared: bool) -> str:
    """Say what was run, and either what the comparator is or why there is none."""
    name = COMPARATOR.short_name
    count = len(results.scenario_names)
    scenarios = counted(count, "scenario")
    if count > 1:
        scenarios = f"each of {scenarios}"
    runs = (
        f"{counted(results.trials, 'simulated trial')} in {scenarios} of how toxic the "
        "combinations truly are"
    )
    if compared:
        return f"{name} is a widely used design that needs no model. Both were run on {runs}."
    refusal = COMPARATOR.refusal(project.grid, project.trial)
    why = f"{refusal}, so it cannot be compared" if refusal else f"It is the standard {name}"
    return f"The design was run on {runs}. {why}."


def _verdict(results: Results) -> str:
    """Compare the design with the comparator in one sentence, on PCS and on overdosing."""
    more_accurate = _figures(measures.PCS, results, compared=True).better()
    safer = _figures(measures.TREATED_AT_OVERDOSE, results, compared=True).better()
    ours, theirs = (design.patients_at_overdose or 0 for design in results.designs[:2])
    overdoses_fewer = ours < theirs

    how_often = {_Better.DESIGN: "more often than", _Better.COMPARATOR: "less often than"}
    share = {_Better.DESIGN: "a smaller", _Better.COMPARATOR: "a larger"}
    # A design that stops early treats fewer patients. It can therefore give an overdose to a larger
    # share of them, and yet to a smaller number.
    if safer is _Better.COMPARATOR and overdoses_fewer:
        caveat = ", though to fewer of them"
    elif safer is _Better.DESIGN and not overdoses_fewer:
        caveat = ", though to no fewer of them"
    else:
        caveat = ""
    return (
        f"This design ends correctly {how_often.get(more_accurate, 'about as often as')} "
        f"{COMPARATOR.short_name}, and gives an overdose to {share.get(safer, 'about the same')} "
        f"share of its patients{caveat}."
    )


def _table(results: Results, compared: bool, tuned: bool) -> Table:
    """Return the means of the design and of any comparator, and which of them is better."""
    rows = []
    for measure, name in _LAY_NAMES.items():
        figures = _figures(measure, results, compared)
        make_row = _row_of_shares if measure.is_share else _row_of_numbers
        rows.append(make_row(name, figures, compared))
    stops = _correct_stops(results, compared)
    if stops:
        name = "Trials that stop when everything is too toxic"
        rows.append(_row_of_shares(name, stops, compared))
    headers = ["On average over the scenarios", _THIS_DESIGN]
    note = "An overdose is any combination that is more toxic than the target, however slightly."
    if compared:
        headers += [COMPARATOR.short_name, "Better"]
        note += f" “{_SAME}” is within half a point, or within simulation error."
    if tuned:
        note += " Tuning a prior on these scenarios can flatter it: see the appendices."
    return Table("", headers, rows, note=note)


def _row_of_shares(name: str, figures: _Figures, compared: bool) -> list[str]:
    """Return a row of percentages, which ends with the better of the two if there are two."""
    row = [name, *(percent(mean.value) if mean else MISSING for mean in figures.means)]
    if compared:
        words = {
            _Better.DESIGN: _THIS_DESIGN,
            _Better.COMPARATOR: COMPARATOR.short_name,
            _Better.NEITHER: _SAME,
            _Better.UNKNOWN: "",
        }
        row.append(words[figures.better()])
    return row


def _row_of_numbers(name: str, figures: _Figures, compared: bool) -> list[str]:
    """Return a row of mean numbers. They have no errors, so neither is called the better."""
    row = [name, *(decimal(mean.value, 1) if mean else MISSING for mean in figures.means)]
    if compared:
        row.append("")
    return row


def _at_its_worst(results: Results, compared: bool) -> str:
    """Name the design's scenario of lowest PCS, and the one with most patients at an overdose."""

    def worst(measure: Measure, as_text: Callable[[float | None], str]) -> tuple[int, str]:
        """Return the design's worst scenario, and its figure there beside any comparator's."""
        row = series_of(measure, results).worst_first()[0]
        text = as_text(measure.read(results.designs[0].scenarios[row]))
        if compared:
            theirs = as_text(measure.read(results.designs[1].scenarios[row]))
            text += f" ({COMPARATOR.short_name}: {theirs})"
        return row, text

    scenarios = results.designs[0].scenarios
    hardest, pcs = worst(measures.PCS, percent)
    most_harmful, overdosed = worst(measures.PATIENTS_AT_OVERDOSE, lambda mean: decimal(mean, 1))
    return (
        f"In scenario “{shortened(scenarios[hardest].name, 60)}”, where the correct answer is "
        f"{_correct_answer(results, scenarios[hardest])}, the share of trials that end correctly "
        f"is {pcs}. The most patients are given an overdose in "
        f"“{shortened(scenarios[most_harmful].name, 60)}”: on average {overdosed}."
    )


def _correct_answer(results: Results, scenario: ScenarioResult) -> str:
    """Name a scenario's first few correct arms, count the rest, and say if stopping is correct."""
    answers = [results.grid.label(arm) for arm in scenario.correct[:_MOST_ANSWERS_NAMED]]
    unnamed = len(scenario.correct) - _MOST_ANSWERS_NAMED
    if unnamed > 0:
        answers.append(f"{unnamed} more")
    if scenario.stop_is_correct:
        answers.append("to stop")
    return ", or ".join(answers)
