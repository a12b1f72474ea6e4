"""The design report's first page, for a reader who is not a statistician."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from poblrm import protocol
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
from poblrm_gui.figures.results import measures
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
"""Of the trial's particulars."""

_LEAST_GAP = 0.005
_SAME = "About the same"


class _Line(NamedTuple):
    """A figure of the design, and of the comparator if there is one."""

    name: str
    figures: list[Estimate | None]
    harm: bool = True

    def better(self) -> int | None:
        """Whose is. The errors are taken as independent, which overstates that of the gap."""
        ours, theirs = self.figures
        if ours is None or theirs is None:
            return None
        gap = Estimate(ours.value - theirs.value, math.hypot(ours.se, theirs.se))
        if abs(gap.value) < max(_LEAST_GAP, gap.margin()):
            return None
        return int((gap.value > 0) == self.harm)


def particulars_blocks(project: Project) -> Iterator[Block]:
    values = {name: getattr(project.particulars, key) for key, name in NAMES.items()}
    if given := {name: str(value) for name, value in values.items() if value}:
        yield Table("", list(given), [list(given.values())])


def summary_blocks(
    project: Project, design: Design, results: Results | None, *, tuned: bool
) -> Iterator[Block]:
    """The design's results come first in `results`, and the comparator's second."""
    setup = project.setup(design)
    yield Heading("What the design does", 2)
    yield from map(Paragraph, protocol.plain_texts(setup, design))
    yield Heading("What it will never do", 2)
    yield from (Paragraph(text, "bullet") for text in protocol.promises(setup, design.rules))
    if shortfall := design.rules.shortfall:
        yield Paragraph(shortfall, "warning")
    compared = len(with_comparator(project, design)) > 1
    yield Heading(
        f"How it compares with {COMPARATOR.short_name}" if compared else "How it performs", 2
    )
    if results is None:
        yield Paragraph(why_none(project, design), "warning")
        return
    lines = _lines(results, 1 + compared)
    verdict = f" {_verdict(results, lines)}" if compared else ""
    yield Paragraph(_simulated(project, results, compared) + verdict, keep=True)
    yield _table(results, lines, compared, tuned)
    yield Paragraph(_worst(results, compared), lead="At its worst.")


def _simulated(project: Project, results: Results, compared: bool) -> str:
    name, count = COMPARATOR.short_name, len(results.designs[0].scenarios)
    runs = (
        f"{counted(results.trials, 'simulated trial')} in {'each of ' * (count > 1)}"
        f"{counted(count, 'scenario')} of how toxic the combinations truly are"
    )
    if compared:
        return f"{name} is a widely used design that needs no model. Both were run on {runs}."
    refusal = COMPARATOR.refusal(project.grid, project.trial)
    why = f"{refusal}, so it cannot be compared" if refusal else f"It is the standard {name}"
    return f"The design was run on {runs}. {why}."


def _lines(results: Results, count: int) -> list[_Line]:
    designs, raised = results.designs[:count], measures.raised_after_toxicity(results)
    lines = [
        _Line("Trials that end with a correct answer", [d.pcs_arithmetic for d in designs], False),
        _Line("Trials that select an overdose", [d.selects_overdose for d in designs]),
        _Line("Patients who are given an overdose", [d.treated_at_overdose for d in designs]),
        _Line(
            "Trials that raise a drug straight after a toxic cohort",
            [raised.mean(at) for at in range(count)],
        ),
    ]
    toxic = {s.name for d in designs for s in d.scenarios if s.stop_is_correct}
    if toxic:
        stops: list[Estimate | None] = [_stops(each, toxic, results.trials) for each in designs]
        lines.append(_Line("Trials that stop when everything is too toxic", stops, False))
    return lines


def _stops(design: DesignResult, names: set[str], trials: int) -> Estimate:
    shares = (each.stopped for each in design.scenarios if each.name in names)
    return mean_of([Estimate(p, math.sqrt(p * (1 - p) / trials)) for p in shares])


def _verdict(results: Results, lines: list[_Line]) -> str:
    right = {0: "more often than", 1: "less often than", None: "about as often as"}
    share, safer = {0: "a smaller", 1: "a larger", None: "about the same"}, lines[2].better()
    ours, theirs = (each.patients_at_overdose or 0 for each in results.designs[:2])
    # A design that stops early can have the higher share, and yet harm fewer.
    though = {(1, True): ", though to fewer of them", (0, False): ", though to no fewer of them"}
    return (
        f"This design ends correctly {right[lines[0].better()]} {COMPARATOR.short_name}, and gives "
        f"an overdose to {share[safer]} share of its patients"
        f"{'' if safer is None else though.get((safer, ours < theirs), '')}."
    )


def _table(results: Results, lines: list[_Line], compared: bool, tuned: bool) -> Table:
    names = ["This design", *[COMPARATOR.short_name] * compared]
    rows = []
    for line in lines:
        row = [line.name, *(percent(each.value) if each else MISSING for each in line.figures)]
        if compared:
            better = line.better()
            row.append(names[better] if better is not None else _SAME * all(line.figures))
        rows.append(row)
    patients = (decimal(each.patients_at_overdose, 1) for each in results.designs[: len(names)])
    rows.insert(3, ["Their number in one trial", *patients, *[""] * compared])
    note = "An overdose is any combination that is more toxic than the target, however slightly."
    note += f" “{_SAME}” is within half a point, or within simulation error." * compared
    note += " Tuning a prior on these scenarios can flatter it: see the appendices." * tuned
    return Table(
        "", ["On average over the scenarios", *names, *["Better"] * compared], rows, note=note
    )


def _worst(results: Results, compared: bool) -> str:
    own = results.designs[0].scenarios

    def beside(row: int, show: Callable[[ScenarioResult], str]) -> str:
        other = show(results.designs[compared].scenarios[row])
        return show(own[row]) + f" ({COMPARATOR.short_name}: {other})" * compared

    def harmed(each: ScenarioResult) -> float:
        return each.treatment.patients_at_overdose if each.treatment else 0

    hardest = measures.pcs(results).worst_first()[0]
    gravest = measures.patients_at_overdose(results).worst_first()[0]
    arms = own[hardest].correct
    names = [*map(results.grid.label, arms[:2]), *[f"{len(arms) - 2} more"] * (len(arms) > 2)]
    answer = ", or ".join([*names, *["to stop"] * own[hardest].stop_is_correct])
    return (
        f"In scenario “{shortened(own[hardest].name, 60)}”, where the correct answer is {answer}, "
        f"the share of trials that end correctly is {beside(hardest, lambda s: percent(s.pcs))}. "
        f"The most patients are given an overdose in “{shortened(own[gravest].name, 60)}”: on "
        f"average {beside(gravest, lambda s: decimal(harmed(s), 1))}."
    )
