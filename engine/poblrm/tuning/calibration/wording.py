"""A calibration in words and tables, for the command line, the window and reports."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from poblrm.methods import every_parameter
from poblrm.project import START, Choice, Estimate, Project, Results, Run, Search
from poblrm.tuning.calibration.findings import CALLED
from poblrm.tuning.calibration.plan import fault, given_start
from poblrm.tuning.calibration.score import Infeasible
from poblrm.tuning.calibration.steps import Line, Step
from poblrm.tuning.calibration.tradeoffs import TradeOff
from poblrm.values import listed

METHOD_NAMES = {"cyclic": "Cyclic search", "grid": "Grid search", "race": "Race"}


class Rows(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def parameter_name(key: str) -> str:
    return every_parameter()[key].label


def subset_name(choice: Choice | str) -> str:
    return "Hand-picked" if isinstance(choice, tuple) else choice.capitalize()


def prior_text(values: Mapping[str, float]) -> str:
    return ", ".join(f"{parameter_name(key)} {value:zg}" for key, value in values.items())


def plan_notes(project: Project, search: Search) -> list[str]:
    """Where the search is not quite what the settings might suggest."""
    design = project.design(search.design)
    notes = design.untuned_notes()
    if not search.random_start and (why := fault(project, design, given_start(project, design))):
        notes.append(f"The given start is infeasible ({why}), so another is used.")
    off = [parameter_name(key) for key, at in search.start.items() if at not in search.grids[key]]
    if off and search.method == "cyclic":
        notes.append(f"The start of {listed(off)} is off the grid, and stays unless beaten.")
    return notes


def method_text(run: Run) -> str:
    """How the search was run, as one sentence."""
    search, cap = run.search, run.search.overdose_cap
    names = listed((f'"{name}"' for name in run.scenarios), 5) if run.scenarios else "to be chosen"
    kind = "hand-picked" if isinstance(search.scenarios, tuple) else subset_name(search.scenarios)
    where = "all scenarios" if search.scenarios == "all" else f"{kind} scenarios ({names})"
    parts = [f"{search.trials:,} trials each", f"seed {search.seed}"]
    if search.method != "grid":
        parts.append(f"alpha {search.alpha:g}")
    if cap is not None:
        parts.append(f"at most {100 * cap:g}% treated at an overdose")
    return f"{METHOD_NAMES[search.method]} on {where}: {', '.join(parts)}."


def verdict_text(validation: Results) -> str:
    best, *others = validation.designs
    beside = [f"{each.pcs_geometric.value:.1%} for {CALLED[each.label]}" for each in others]
    count = len(best.scenarios)
    where = f"all {count:,} scenarios" if count > 1 else "the scenario"
    moved = any(each.label == START for each in others)
    return "The search kept its start. " * (not moved) + (
        f"Validated on fresh patients in {where}: "
        f"geometric mean PCS {_with_margin(best.pcs_geometric)}"
        f"{f', against {listed(beside)}' if beside else ''}."
    )


def step_name(search: Search, step: Step) -> str:
    if isinstance(step, Line):
        return f"Cycle {step.cycle}, {parameter_name(search.parameters[step.axis])}"
    if search.method == "race":
        return f"Round {step.round}, {step.score.trials:,} trials"
    return f"Designs 1 to {len(step.pcs):,}"


def step_outcome(search: Search, step: Step) -> str:
    if isinstance(step, Line):
        was, rival = step.incumbent[step.axis], step.challenger
        if step.accepted:
            return f"{was:z.4g} to {rival:z.4g} accepted"
        return f"{was:z.4g} is best" if rival == was else f"{was:z.4g} to {rival:z.4g} rejected"
    count, kept = len(step.pcs), sum(step.kept)
    if search.method == "grid":
        capped = search.overdose_cap is not None
        return (
            f"{kept:,} within the cap" if capped else f"{min(step.pcs):.0%} to {max(step.pcs):.0%}"
        )
    return f"{count:,} scored so far" if step.partial else f"{kept:,} of {count:,} kept"


def infeasible_text(search: Search, line: Line) -> str:
    """The values of a step that were skipped, with the reason for the first."""
    found = {at: each for at, each in line.outcomes.items() if isinstance(each, Infeasible)}
    if not found:
        return ""
    name, first = parameter_name(search.parameters[line.axis]), next(iter(found))
    values = listed((f"{value:zg}" for value in found), 6)
    which = f"at {first:zg}, " * (len(found) > 1)
    return f"Infeasible: {name} {values} ({which}{found[first].reason})."


def steps_table(search: Search, steps: Sequence[Step]) -> Rows:
    rows = [
        [step_name(search, step), step_outcome(search, step), f"{step.score.pcs.value:.1%}"]
        for step in steps
    ]
    return Rows(["Step", "Outcome", "Best"], rows)


def prior_table(search: Search, best: Mapping[str, float]) -> Rows:
    rows = [
        [parameter_name(key), f"{best[key]:zg}", f"{search.start[key]:zg}"]
        for key in search.parameters
    ]
    return Rows(["Parameter", "Calibrated", "Start"], rows)


def means_table(validation: Results) -> Rows:
    """Over all scenarios, with 95% margins."""
    header = ["Prior", "Geometric PCS", "Arithmetic PCS", "Selects overdose", "Treated at overdose"]
    rows = []
    for each in validation.designs:
        means = (each.pcs_geometric, each.pcs_arithmetic, each.selects_overdose)
        rows.append([each.label, *map(_with_margin, (*means, each.treated_at_overdose))])
    return Rows(header, rows)


def scenarios_table(run: Run, validation: Results) -> Rows:
    """PCS by scenario."""
    rows = [
        [row[0].name, "yes" * (row[0].name in run.scenarios), *(f"{each.pcs:.1%}" for each in row)]
        for row in zip(*(design.scenarios for design in validation.designs), strict=True)
    ]
    return Rows(["Scenario", "Used", *(each.label for each in validation.designs)], rows)


def trade_off_table(table: TradeOff) -> Rows:
    """A star marks the best score under each weight."""
    first, weight = ("Alpha", "lambda") if table.over == "alpha" else ("Subset", "xi")
    rows = []
    for index, option in enumerate(table.options):
        setting = option.setting
        name = subset_name(setting) if isinstance(setting, str) else f"{setting:g}"
        marks = ("* " * (index == chosen) for chosen in table.chosen)
        scores = (f"{mark}{score:z.3f}" for mark, score in zip(marks, option.scores, strict=True))
        counts = map(str, (len(option.scenarios), option.points))
        rows.append([name, *counts, f"{option.pcs:.1%}", *scores])
    weights = (f"{weight} {each:g}" for each in table.weights)
    return Rows([first, "Scenarios", "Points", "PCS", *weights], rows)


def trade_off_text(table: TradeOff) -> str:
    search, by_alpha = table.search, table.over == "alpha"
    weight = "lambda" if by_alpha else "xi"
    held = f"scenarios {subset_name(search.scenarios)}" if by_alpha else f"alpha {search.alpha:g}"
    base = "the start" if table.start_pcs else "the poorest option above zero"
    return (
        f"{search.design}, {held}, {search.trials:,} trials each. "
        f"Score = relative gain in validated PCS over {base} ({table.base_pcs:.1%}), less "
        f"{weight} times the relative extra work. A star marks the best, or the first of a tie."
    )


def _with_margin(mean: Estimate | None) -> str:
    return f"{mean.value:.1%} ± {100 * mean.margin():.1f}" if mean else ""
