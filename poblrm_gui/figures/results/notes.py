"""What a reader must know about results, in sentences."""

from poblrm.editing import quoted
from poblrm.project import DesignResult, Project, Results
from poblrm.simulation import is_current
from poblrm.tables import design_labels
from poblrm.values import listed
from poblrm_gui.widgets.numbers import counted, percent
from poblrm_gui.widgets.text import cut

BENCHMARK = (
    "The benchmark sees every patient's outcome on every combination. It shows how hard a scenario "
    "is, and is not a strict bound: a design can do better."
)
NO_PATIENTS = "The benchmark treats no patients and never stops."

_FEW_TRIALS = 200


def provenance(results: Results) -> str:
    scenarios = counted(len(results.designs[0].scenarios), "scenario")
    trials = counted(results.trials, "trial")
    return f"{scenarios} × {trials}, seed {results.seed}, POBLRM {results.version}"


def out_of_date(project: Project, results: Results) -> str:
    """What has changed since the run, or nothing if the results still hold."""
    labelled = zip(design_labels(results), results.designs, strict=True)
    stale = [label for label, design in labelled if not is_current(project, design)]
    if not stale:
        return ""
    then = [(each.name, each.truth) for each in results.designs[0].scenarios]
    now = [(each.name, tuple(each.truth.tolist())) for each in project.scenarios]
    changes = {
        "the grid": results.grid != project.grid,
        "the trial's settings": results.trial != project.trial,
        "the scenarios": then != now,
    }
    if changed := [what for what, differs in changes.items() if differs]:
        return f"Out of date: {listed(changed)} changed after this run."
    if len(stale) < len(results.designs):
        return f"Out of date for {quoted(stale)}: a design or the orderings changed after this run."
    return "Out of date: a design, the orderings or a correct answer changed after this run."


def cautions(results: Results) -> list[str]:
    """On reading the PCS."""
    found = []
    if any(design.design is None for design in results.designs):
        found.append(BENCHMARK)
    by_scenario = list(zip(*(design.scenarios for design in results.designs), strict=True))
    if unlike := [s[0].name for s in by_scenario if len({e.stop_is_correct for e in s}) > 1]:
        found.append(
            f"In {_scenarios(unlike)} every combination is too toxic: a design that can stop is "
            "marked on stopping, and any other on selecting the closest."
        )
    if never := [s[0].name for s in by_scenario if not all(each.pcs for each in s)]:
        found.append(f"A PCS of zero, as in {_scenarios(never)}, makes a geometric mean zero.")
    if results.trials < _FEW_TRIALS:
        found.append(f"With only {counted(results.trials, 'trial')}, the intervals are unreliable.")
    return found


def worst(results: Results) -> str:
    """Names the first design's worst scenario, if it has several."""
    first = results.designs[0]
    lowest = min(first.scenarios, key=lambda each: each.pcs)
    return (
        f'{first.label} does worst in scenario "{cut(lowest.name, 60)}", with a PCS of '
        f"{percent(lowest.pcs)}."
    ) * (len(first.scenarios) > 1)


def why_missing(designs: list[DesignResult]) -> list[str]:
    """For the designs that lack a measure."""
    older = "These results were saved without this figure: run the simulation again."
    return sorted({older if each.design else NO_PATIENTS for each in designs})


def on_benchmark(results: Results, design: int) -> str:
    """Goes with any figures of one design."""
    return BENCHMARK * (results.designs[design].design is None)


def outcome(results: Results, design: int, scenario: int) -> str:
    result = results.designs[design].scenarios[scenario]
    stop = ", which is correct" * result.stop_is_correct
    return (
        f"{percent(result.pcs)} of trials end correctly, {percent(result.selects_overdose)} select "
        f"an overdose, and {percent(result.stopped)} stop for toxicity{stop}."
    )


def _scenarios(names: list[str]) -> str:
    first = cut(names[0], 40)
    return f'scenario "{first}"' + (f" and {len(names) - 1:,} more" if names[1:] else "")
