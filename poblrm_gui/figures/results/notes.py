"""What a reader must know about a simulation's results, in sentences.

A function that has nothing to say returns an empty string or list. A *scenario* is a supposed true
toxicity for each combination, and the PCS is the share of trials that end correctly under it. A
result whose `design` is None is that of the *benchmark*, an ideal design to compare with.
"""

from poblrm.editing import quoted
from poblrm.project import DesignResult, Project, Results
from poblrm.simulation import changed_inputs, is_current
from poblrm.values import listed
from poblrm_gui.widgets.numbers import counted, percent
from poblrm_gui.widgets.text import cut

BENCHMARK = (
    "The benchmark sees every patient's outcome on every combination. It shows how hard a scenario "
    "is, and is not a strict bound: a design can do better."
)
NO_PATIENTS = "The benchmark treats no patients and never stops."

_SAVED_WITHOUT = "These results were saved without this figure: run the simulation again."
_FEW_TRIALS = 200
"""With fewer trials, the reader is warned of the intervals, which use a normal approximation.

The number is a rule of thumb.
"""


def provenance(results: Results) -> str:
    """Return what was run, such as "20 scenarios × 100 trials, seed 1, POBLRM 0.2.0"."""
    scenarios = counted(len(results.scenario_names), "scenario")
    trials = counted(results.trials, "trial")
    return f"{scenarios} × {trials}, seed {results.seed}, POBLRM {results.version}"


def out_of_date(project: Project, results: Results) -> str:
    """Return a warning of what has changed since the run, unless the results still hold."""
    labelled = zip(results.labels, results.designs, strict=True)
    stale = [label for label, design in labelled if not is_current(project, design)]
    if not stale:
        return ""
    whose = f" for {quoted(stale)}" if len(stale) < len(results.designs) else ""
    return f"Out of date{whose}: {what_changed(project, results)} changed after this run."


def what_changed(project: Project, results: Results) -> str:
    """Name the inputs that have put results out of date, as closely as can be told.

    It names something even for results that still hold, so the caller checks that first.
    """
    changed = changed_inputs(project, results)
    names = []
    if changed.grid:
        names.append("the grid")
    if changed.trial:
        names.append("the trial's settings")
    if changed.scenarios:
        names.append("the scenarios")
    if names:
        return listed(names)
    # What is left to blame is a design, the orderings or a scenario's hand-set correct answer. The
    # last would have put every design out of date, so it is ruled out if any is current.
    if any(is_current(project, design) for design in results.designs):
        return "a design or the orderings"
    return "a design, the orderings or a correct answer"


def cautions(results: Results) -> list[str]:
    """Return whichever cautions apply to reading these results' PCS."""
    judged_differently = []
    with_pcs_of_zero = []
    for row, name in enumerate(results.scenario_names):
        by_design = [design.scenarios[row] for design in results.designs]
        # Where everything is too toxic, stopping is correct only for a design that can stop.
        if len({result.stop_is_correct for result in by_design}) > 1:
            judged_differently.append(name)
        if any(result.pcs == 0 for result in by_design):
            with_pcs_of_zero.append(name)
    sentences = []
    if any(design.design is None for design in results.designs):
        sentences.append(BENCHMARK)
    if judged_differently:
        sentences.append(
            f"In {_scenarios(judged_differently)} every combination is too toxic: a design that "
            "can stop is marked on stopping, and any other on selecting the closest."
        )
    if with_pcs_of_zero:
        sentences.append(
            f"A PCS of zero, as in {_scenarios(with_pcs_of_zero)}, makes a geometric mean zero."
        )
    if results.trials < _FEW_TRIALS:
        trials = counted(results.trials, "trial")
        sentences.append(f"With only {trials}, the intervals are unreliable.")
    return sentences


def worst(results: Results) -> str:
    """Name the scenario where the first design's PCS is lowest, unless there is only one."""
    first = results.designs[0]
    if len(first.scenarios) == 1:
        return ""
    lowest = min(first.scenarios, key=lambda scenario: scenario.pcs)
    return (
        f'{first.label} does worst in scenario "{cut(lowest.name, 60)}", with a PCS of '
        f"{percent(lowest.pcs)}."
    )


def why_missing(designs: list[DesignResult]) -> list[str]:
    """Return the reasons why these designs lack a measure that applies to them, each once."""
    return sorted({_SAVED_WITHOUT if result.design else NO_PATIENTS for result in designs})


def on_benchmark(results: Results, design: int) -> str:
    """Return the caution on the benchmark, if it is the design with that index."""
    return BENCHMARK if results.designs[design].design is None else ""


def outcome(results: Results, design: int, scenario: int) -> str:
    """Say how one design's trials end in one scenario. Both are given by index."""
    result = results.designs[design].scenarios[scenario]
    remark = ", which is correct" if result.stop_is_correct else ""
    return (
        f"{percent(result.pcs)} of trials end correctly, {percent(result.selects_overdose)} select "
        f"an overdose, and {percent(result.stopped)} stop for toxicity{remark}."
    )


def _scenarios(names: list[str]) -> str:
    """Name the first of some scenarios, and count the rest."""
    first = f'scenario "{cut(names[0], 40)}"'
    return f"{first} and {len(names) - 1:,} more" if len(names) > 1 else first
