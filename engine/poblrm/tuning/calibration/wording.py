"""A calibration in words and tables, for the commands, the API, the window and the reports.

Calibration searches for the prior with the highest probability of correct selection (PCS), as a
geometric mean over scenarios. Nothing is decided here.

A *point* is one candidate prior: a value for each parameter. Some messages call it a design, since
each point makes one, unless it is *infeasible*. The *cyclic* search varies one parameter at a time,
and the *grid* search scores every point in full. The *race* scores them in rounds, and drops those
that are clearly behind. *Alpha* is the significance level at which the cyclic search moves, or the
race drops a point. A *cap* limits the share of patients treated at an overdose.

A search may use a *subset* of the scenarios, whose name ends in its size. "Pos2" is the two with
the target at the bottom and the top of the dose grid. "Ben2" is the easiest and the hardest.

The *validation* runs up to three priors on fresh patients, in all scenarios. The first is the
calibrated one, and the others are the search's start and the design's earlier prior.

A *trade-off table* repeats the cyclic search at each alpha, or on each subset. A row's score is its
relative gain in validated geometric mean PCS, less a weight times its relative extra *work*. Work
is the number of points searched, times the number of scenarios that they were run on.
"""

from collections.abc import Mapping, Sequence

from poblrm.methods import every_parameter
from poblrm.project import (
    BEFORE,
    CALIBRATED,
    START,
    CalibrationRun,
    Estimate,
    Project,
    Results,
    ScenarioChoice,
    Search,
)
from poblrm.tuning.calibration.findings import better_rivals, clearly_over_cap, large_losses
from poblrm.tuning.calibration.score import Infeasible
from poblrm.tuning.calibration.settings import given_start, grids_shared_across_methods
from poblrm.tuning.calibration.steps import LineSearch, Step
from poblrm.tuning.calibration.tradeoffs import TradeOff
from poblrm.tuning.parameters import infeasibility
from poblrm.tuning.wording import TextTable
from poblrm.values import listed

METHOD_NAMES = {"cyclic": "Cyclic search", "grid": "Grid search", "race": "Race"}

_PRIOR_NAMES = {
    CALIBRATED: "the calibrated prior",
    START: "the start",
    BEFORE: "the design's earlier prior",
}
"""What a sentence calls each prior of a validation, by its label there."""
_WEIGHT_NAMES = {"alpha": "lambda", "subset": "xi"}
"""The symbol for the weight in a row's score, by the setting that the table varies."""


# The plan


def parameter_name(key: str) -> str:
    """Return the label under which a parameter is shown."""
    return every_parameter()[key].label


def prior_text(values: Mapping[str, float]) -> str:
    """Return a prior's values in a line, such as "first 0.1, spacing 0.05, sigma 1"."""
    return ", ".join(f"{parameter_name(key)} {value:zg}" for key, value in values.items())


def plan_notes(project: Project, search: Search) -> list[str]:
    """Return a sentence for each way in which the search is not what its settings might suggest."""
    design = project.design(search.design)
    notes = design.untuned_notes()
    if not search.random_start:
        reason = infeasibility(project, design, given_start(project, design))
        if reason:
            notes.append(f"The given start is infeasible ({reason}), so another is used.")
    shared = [parameter_name(key) for key in grids_shared_across_methods(project, design)]
    if shared:
        notes.append(
            f"The project’s values to try for {listed(shared)} also serve a design of another "
            "method, and may not suit this one."
        )
    off_grid = [
        parameter_name(key) for key, value in search.start.items() if value not in search.grids[key]
    ]
    if off_grid and search.method == "cyclic":
        notes.append(f"The start of {listed(off_grid)} is off the grid, and stays unless beaten.")
    return notes


def method_text(run: CalibrationRun) -> str:
    """Return a sentence on how the search was run: its method, scenarios and settings."""
    search = run.search
    settings = [f"{search.trials:,} trials each", f"seed {search.seed}"]
    if search.method != "grid":
        settings.append(f"alpha {search.alpha:g}")
    if search.overdose_cap is not None:
        settings.append(f"at most {100 * search.overdose_cap:g}% treated at an overdose")
    return f"{METHOD_NAMES[search.method]} on {_scenarios_text(run)}: {', '.join(settings)}."


def _scenarios_text(run: CalibrationRun) -> str:
    """Return a phrase such as 'Pos2 scenarios ("1" and "7")'."""
    choice = run.search.scenarios
    if choice == "all":
        return "all scenarios"
    kind = "hand-picked" if isinstance(choice, tuple) else _subset_name(choice)
    if not run.scenarios:
        return f"{kind} scenarios (to be chosen)"
    names = listed((f'"{name}"' for name in run.scenarios), most=5)
    return f"{kind} scenarios ({names})"


def _subset_name(choice: ScenarioChoice | str) -> str:
    """Return a choice of scenarios as it is shown: "Pos2" for "pos2", or "Hand-picked"."""
    return "Hand-picked" if isinstance(choice, tuple) else choice.capitalize()


# The steps of the search


def step_name(search: Search, step: Step) -> str:
    """Return a step's title, such as "Cycle 2, sigma"."""
    if isinstance(step, LineSearch):
        return f"Cycle {step.cycle}, {parameter_name(search.parameters[step.axis])}"
    if search.method == "race":
        return f"Round {step.round}, {step.score.trials:,} trials"
    return f"Designs 1 to {len(step.pcs):,}"


def step_outcome(search: Search, step: Step) -> str:
    """Return what came of a step, such as "0.1 to 1 accepted" or "12 of 96 kept"."""
    if isinstance(step, LineSearch):
        incumbent = step.incumbent[step.axis]
        if step.challenger == incumbent:
            return f"{incumbent:z.4g} is best"
        decision = "accepted" if step.accepted else "rejected"
        return f"{incumbent:z.4g} to {step.challenger:z.4g} {decision}"
    if search.method == "grid":
        if search.overdose_cap is not None:
            return f"{sum(step.kept):,} within the cap"
        return f"{min(step.pcs):.0%} to {max(step.pcs):.0%}"
    if step.partial:
        return f"{len(step.pcs):,} scored so far"
    return f"{sum(step.kept):,} of {len(step.pcs):,} kept"


def infeasible_text(search: Search, line: LineSearch) -> str:
    """Return the values that a step skipped, with the reason for the first, or "" if none."""
    skipped = {
        value: outcome
        for value, outcome in line.outcomes.items()
        if isinstance(outcome, Infeasible)
    }
    if not skipped:
        return ""
    name = parameter_name(search.parameters[line.axis])
    values = listed((f"{value:zg}" for value in skipped), most=6)
    first = next(iter(skipped))
    reason = skipped[first].reason
    if len(skipped) > 1:
        reason = f"at {first:zg}, {reason}"
    return f"Infeasible: {name} {values} ({reason})."


def steps_table(search: Search, steps: Sequence[Step]) -> TextTable:
    """Return a row for each step, with the best point's geometric mean PCS after it."""
    rows = [
        [step_name(search, step), step_outcome(search, step), f"{step.score.pcs.value:.1%}"]
        for step in steps
    ]
    return TextTable(["Step", "Outcome", "Best"], rows)


# The result and its validation


def verdict_text(validation: Results) -> str:
    """Return the calibrated prior's validated PCS beside that of the other priors, in words."""
    calibrated, *others = validation.designs
    count = len(calibrated.scenarios)
    where = f"all {count:,} scenarios" if count > 1 else "the scenario"
    figures = _with_margin(calibrated.pcs_geometric)
    if others:
        beside = (f"{o.pcs_geometric.value:.1%} for {_PRIOR_NAMES[o.label]}" for o in others)
        figures += f", against {listed(beside)}"
    text = f"Validated on fresh patients in {where}: geometric mean PCS {figures}."
    # The start is validated under its own name only if it differs from the calibrated prior.
    if all(other.label != START for other in others):
        return f"The search kept its start. {text}"
    return text


def warnings(run: CalibrationRun) -> list[str]:
    """Return a sentence for each worry that the run's validation raises, or none if unfinished."""
    validation = run.validation
    cap = run.search.overdose_cap
    if validation is None:
        return []
    calibrated = validation.designs[0]
    sentences = []

    misleading = _misleading_subset_warning(run, validation)
    if misleading:
        sentences.append(misleading)

    never_correct = [f'"{each.name}"' for each in calibrated.scenarios if each.pcs == 0]
    if never_correct:
        noun = "scenarios" if len(never_correct) > 1 else "scenario"
        sentences.append(
            f"PCS is zero in {noun} {listed(never_correct)}, which makes the geometric mean zero."
        )

    share = calibrated.treated_at_overdose
    if share and clearly_over_cap(calibrated, cap):
        sentences.append(
            f"The cap is not met: {share.value:.1%} of patients are treated at an overdose, "
            f"against a cap of {cap:.1%}."
        )

    for rival in better_rivals(validation, cap):
        sentences.append(
            f"{_PRIOR_NAMES[rival.label].capitalize()} validates better: "
            f"{rival.pcs_geometric.value:.1%} against {calibrated.pcs_geometric.value:.1%}."
        )
    return sentences


def _misleading_subset_warning(run: CalibrationRun, validation: Results) -> str | None:
    """Warn of scenarios outside the search in which the calibrated prior lost much PCS.

    The loss is against the first of the other priors that shows any. Returns None if none does.
    """
    for index, rival in enumerate(validation.designs[1:], 1):
        losses = [
            f'scenario "{loss.scenario}" ({loss.rival_pcs:.0%} to {loss.pcs:.0%})'
            for loss in large_losses(run, validation, index)
        ]
        if losses:
            return (
                "The subset may have misled the search: PCS is much lower than with "
                f"{_PRIOR_NAMES[rival.label]} in {listed(losses)}. Calibrate on more scenarios."
            )
    return None


def prior_table(search: Search, best: Mapping[str, float]) -> TextTable:
    """Return a row for each parameter, with its calibrated value and its start."""
    rows = [
        [parameter_name(key), f"{best[key]:zg}", f"{search.start[key]:zg}"]
        for key in search.parameters
    ]
    return TextTable(["Parameter", "Calibrated", "Start"], rows)


def means_table(validation: Results) -> TextTable:
    """Return a row for each validated prior, with its means over all scenarios and 95% margins."""
    header = ["Prior", "Geometric PCS", "Arithmetic PCS", "Selects overdose", "Treated at overdose"]
    rows = [
        [
            prior.label,
            _with_margin(prior.pcs_geometric),
            _with_margin(prior.pcs_arithmetic),
            _with_margin(prior.selects_overdose),
            _with_margin(prior.treated_at_overdose),
        ]
        for prior in validation.designs
    ]
    return TextTable(header, rows)


def scenarios_table(run: CalibrationRun, validation: Results) -> TextTable:
    """Return a row for each scenario: whether the search used it, and each prior's PCS in it."""
    rows = []
    for index, scenario in enumerate(validation.designs[0].scenarios):
        used = "yes" if scenario.name in run.scenarios else ""
        pcs = [f"{prior.scenarios[index].pcs:.1%}" for prior in validation.designs]
        rows.append([scenario.name, used, *pcs])
    return TextTable(["Scenario", "Used", *(prior.label for prior in validation.designs)], rows)


def _with_margin(mean: Estimate | None) -> str:
    """Return such as "41.2% ± 0.3", where the margin is half the 95% interval, in points.

    Those are percentage points. A mean that is missing gives "".
    """
    return f"{mean.value:.1%} ± {100 * mean.margin():.1f}" if mean else ""


# The trade-off tables


def trade_off_table(table: TradeOff) -> TextTable:
    """Return a row for each alpha or subset, with a star on the best score under each weight."""
    rows = []
    for index, option in enumerate(table.options):
        setting = option.setting
        name = _subset_name(setting) if isinstance(setting, str) else f"{setting:g}"
        row = [name, str(len(option.scenarios)), str(option.points), f"{option.pcs:.1%}"]
        for score, best_index in zip(option.scores, table.chosen, strict=True):
            star = "* " if index == best_index else ""
            row.append(f"{star}{score:z.3f}")
        rows.append(row)
    weights = [f"{_WEIGHT_NAMES[table.varied]} {weight:g}" for weight in table.weights]
    return TextTable([table.varied.capitalize(), "Scenarios", "Points", "PCS", *weights], rows)


def trade_off_text(table: TradeOff) -> str:
    """Return the caption of a trade-off table: what was held the same, and what a score is."""
    search = table.search
    if table.varied == "alpha":
        held = f"scenarios {_subset_name(search.scenarios)}"
    else:
        held = f"alpha {search.alpha:g}"
    # No gain can be relative to a PCS of zero, so another base then stands in for the start's.
    base = "the start" if table.start_pcs > 0 else "the poorest option above zero"
    return (
        f"{search.design}, {held}, {search.trials:,} trials each. "
        f"Score = relative gain in validated PCS over {base} ({table.base_pcs:.1%}), less "
        f"{_WEIGHT_NAMES[table.varied]} times the relative extra work. "
        "A star marks the best, or the first of a tie."
    )
