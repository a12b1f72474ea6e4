"""The design report's section on operating characteristics."""

from collections.abc import Iterator

from poblrm.methods import Design
from poblrm.project import Project, Results
from poblrm.values import number
from poblrm_gui.figures.results import measures, notes, plots, tables
from poblrm_gui.reports.model import Block, Figure, Heading, Paragraph, Table
from poblrm_gui.reports.stored import why_none
from poblrm_gui.widgets.numbers import counted, decimal
from poblrm_gui.widgets.table import Marks

_MOST_CELLS = 2_500
_COLUMNS = 13


def characteristics_blocks(
    project: Project, design: Design, results: Results | None
) -> Iterator[Block]:
    """The design's own results come first in `results`, and all of them are current."""
    yield Heading("Operating characteristics")
    if results is None:
        yield Paragraph(why_none(project, design), "warning")
        return
    scenarios = results.designs[0].scenarios
    yield Paragraph(
        f"The design was simulated in {counted(len(scenarios), 'scenario')} of true toxicity, with "
        f"{counted(results.trials, 'trial')} in each (seed {results.seed}, POBLRM "
        f"{results.version}). Every simulated cohort was of the planned size, and followed the "
        "design." + " The others shown met the same simulated patients." * bool(results.designs[1:])
    )
    yield Paragraph(_definitions(project, design))
    sheet = tables.summary(results)
    marks: Marks = {0: "accent"} if results.designs[1:] else {}
    headers = ["Design", *sheet.headers[1:]]
    headers = [" ".join(each.split()) for each in headers]
    yield Table("Means over the scenarios.", headers, sheet.rows, marks, tables.INTERVAL)
    yield from (Paragraph(text, "note") for text in notes.cautions(results))
    chart = plots.by_scenario(results, measures.pcs(results))
    height = 110 + len(scenarios) * max(26, 11 * len(results.designs)) if chart.sideways else 310
    yield Figure(f"{chart.title}.", chart.drawing, height)
    yield _by_scenario(results)
    if len(scenarios) * len(results.arms) > _MOST_CELLS:
        yield Paragraph("The tables by arm are too large to print. The Simulate page exports them.")
    else:
        yield from _by_arm(results)


def _definitions(project: Project, design: Design) -> str:
    trial = project.trial
    scale = "true excess toxicity" if trial.excess else "true toxicity"
    arms = "an arm, the control included," if trial.control else "a combination"
    text = (
        "The probability of correct selection (PCS) is the share of trials that select "
        f"{arms} whose {scale} is closest to the target."
    )
    if design.rules.can_stop_for_toxicity:
        text += (
            " Where every combination is more than 0.05 above the target, stopping for toxicity is "
            "correct, and no combination is."
        )
    if named := sum(scenario.correct is not None for scenario in project.scenarios):
        text += (
            f" In {counted(named, 'scenario')}, the correct outcomes were named by hand instead."
        )
    among = " of all patients, the control’s included," if trial.control else " of patients"
    return (
        f"{text} An overdose is a combination whose {scale} is above {number(trial.target)}. "
        f"“Selects overdose” is a share of trials. “Treated at overdose” is the share{among} who "
        "are given one."
    )


def _by_scenario(results: Results) -> Table:
    shares = (measures.pcs, measures.selects_overdose, measures.treated_at_overdose)
    columns = [tables.by_scenario(results, measure(results)).rows for measure in shares]
    rows = [
        [
            each.name,
            *(column[row][1] for column in columns),
            decimal(100 * each.stopped, 1),
            decimal(each.treatment.sample_size, 1),
            decimal(sum(each.treatment.dlts), 1),
        ]
        for row, each in enumerate(results.designs[0].scenarios)
        if each.treatment
    ]
    headers = ["Scenario", "PCS (%)", "Selects overdose (%)", "Treated at overdose (%)"]
    headers += ["Stops for toxicity (%)", "Mean patients", "Mean DLTs"]
    return Table("The design in each scenario.", headers, rows, note=tables.INTERVAL)


def _by_arm(results: Results) -> Iterator[Table]:
    scenarios, selection = results.designs[0].scenarios, tables.selection(results, 0)
    # The page's tables begin with the scenario and its correct outcomes, and end with a total.
    headers = selection.headers[2:]
    truth = [[f"{100 * value:.4g}" for value in each.truth] for each in scenarios]
    chosen = [row[2:] for row in selection.rows]
    given = [row[2:-1] for row in tables.patients(results, 0).rows]
    for caption, names, cells in (
        ("True toxicity (%), by combination", headers[:-1], truth),
        ("Trials that select each combination, or none (%)", headers, chosen),
        ("Mean number of patients, by combination", headers[:-1], given),
    ):
        count = -(-len(names) // _COLUMNS)
        size = -(-len(names) // count)
        for part, start in enumerate(range(0, len(names), size), 1):
            shown = names[start : start + size]
            marks: Marks = {
                (row, column): "good"
                for row in range(len(scenarios))
                for column in range(1, len(shown) + 1)
                if (row, start + column + 1) in selection.marks
            }
            rows = [
                [each.name, *row[start : start + size]]
                for each, row in zip(scenarios, cells, strict=True)
            ]
            which = f", part {part}" * (count > 1)
            text = f"{caption}{which}. Correct outcomes are in bold."
            yield Table(text, ["Scenario", *shown], rows, marks)
