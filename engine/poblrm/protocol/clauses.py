"""The trial, its orderings and how its design decides. Methods and rules give their own clauses."""

from collections.abc import Iterator

from poblrm.methods import Design
from poblrm.project import Project
from poblrm.rules import STOPPING, Rules
from poblrm.trial import Setup
from poblrm.values import Clause, listed, number, patients


def plain_texts(setup: Setup, design: Design) -> Iterator[str]:
    """What the trial does, for a reader who is not a statistician."""
    grid, trial = setup.grid, setup.trial
    target = number(100 * trial.target)
    rate = f"about {target}% of patients have a dose-limiting toxicity (DLT)"
    if trial.excess:
        rate = f"dose-limiting toxicity (DLT) is about {target} points commoner than on the control"
    yield (
        f"The trial looks for the combination of {listed((f.name for f in grid.factors), 4)} at "
        f"which {rate}. It treats up to {patients(trial.sample_size)}, {trial.cohort_size} at a "
        f"time, and starts at {grid.label(trial.start)}."
        + f" With each cohort it gives the control to {trial.control_size} more, which makes up to "
        f"{trial.sample_size + trial.cohorts * trial.control_size:,} in all." * bool(trial.control)
    )
    stop = (
        "The trial stops early if even the lowest doses prove too toxic."
        if design.rules.can_stop_for_toxicity
        else "No rule stops the trial for toxicity."
    )
    end = "At the end, it selects a combination for further study."
    past = design.historical_patients
    history = f" It also draws on {patients(past)} of earlier trials." * bool(past)
    yield f"{design.plain_text(setup)}{history} {stop} {end}"


def promises(setup: Setup, rules: Rules) -> list[str]:
    """What the design will never do, the gravest first."""
    kept = rules.switched_on(rules.implied, setup.trial).in_force(setup)
    keys = {rule.key for rule in kept}
    said = sorted((rule for rule in kept if rule.outdone_by not in keys), key=lambda r: -r.severity)
    return [text for rule in said if (text := rule.promise())]


def procedure_clauses(setup: Setup, design: Design) -> Iterator[Clause]:
    """The steps, in the order in which they are taken."""
    arm = "arm" if setup.trial.control else "combination"
    estimate, choose = design.step_texts(setup)
    yield Clause(estimate, "Estimate.")
    if any(exclusion_clauses(setup, design.rules)):
        yield Clause(f"Every {arm} that no rule below excludes is admissible.", "Exclude.")
    else:
        yield Clause(f"No rule excludes any {arm}: all are admissible.", "Exclude.")
    yield Clause(
        "If a rule below calls for it, the trial stops, and nothing is selected."
        if design.rules.can_stop_for_toxicity
        else "This design has no rule that stops the trial for toxicity.",
        "Stop for toxicity.",
    )
    yield Clause(choose, "Choose.")
    yield Clause(
        f"If a rule below ends the trial for its size, the chosen {arm} is the final selection.",
        "Stop for size.",
    )


def tie_clause(project: Project, design: Design) -> Clause:
    several = design.has_orderings and len(project.setup(design).orderings) > 1
    kinds = "between orderings, which is usual early in a trial, or " * several
    return Clause(
        f"A tie {kinds}between arms is broken at random. In the real trial the draw is made from "
        f"the seed {project.seed} and the data, so the same data always give the same answer, and "
        "every tied answer is shown."
    )


def exclusion_clauses(setup: Setup, rules: Rules) -> Iterator[Clause]:
    return (rule.clause() for rule in rules.in_force(setup) if rule.group != STOPPING)


def stopping_clauses(setup: Setup, rules: Rules) -> Iterator[Clause]:
    in_force, trial = rules.in_force(setup), setup.trial
    stopping = [rule for rule in in_force if rule.group == STOPPING]
    yield from (rule.clause() for rule in stopping if rule.for_toxicity)
    if any(rule.for_toxicity and not rule.stop for rule in in_force):
        despite = ", even though the control remains" * bool(trial.control)
        yield Clause(
            f"The trial stops for toxicity if every combination is excluded{despite}.",
            "No admissible combination.",
        )
    yield from (rule.clause() for rule in stopping if not rule.for_toxicity)
    share = ", not counting the control’s randomised share" * bool(trial.control)
    yield Clause(
        f"The trial ends with the evaluation of {patients(trial.sample_size)} in all{share}.",
        "Planned size reached.",
    )


def trial_clauses(setup: Setup) -> Iterator[Clause]:
    grid, trial = setup.grid, setup.trial
    toxicity = "probability of a dose-limiting toxicity (DLT)"
    aim = f"the {'arm' if trial.control else 'combination'} whose {toxicity}"
    if trial.excess:
        aim += ", less that of the control,"
    yield Clause(
        f"The aim is to find {aim} is closest to the target of {number(trial.target)}. "
        "“Toxicity” below means the probability of a DLT."
        + " “Excess toxicity” is an arm’s toxicity less the control’s."
        * trial.excess
    )
    factors = listed(
        (f"{f.name} ({', '.join(f.levels)}{f' {f.unit}'.rstrip()})" for f in grid.factors), 4
    )
    left_out = f", leaving out {len(grid.left_out):,} of the grid’s cells" * bool(grid.left_out)
    yield Clause(
        f"The trial studies {grid.size} combination{'s' * (grid.size > 1)} of {factors}{left_out}. "
        "Each factor’s levels are listed from least to most toxic. One combination is above "
        "another when it is higher in at least one factor, and lower in none."
    )
    yield Clause(
        f"Each cohort has {patients(trial.cohort_size)}, and the first receives combination "
        f"{grid.mention(trial.start)}. The planned size is {patients(trial.sample_size)} "
        "evaluable for DLT."
    )
    if trial.control:
        most = trial.sample_size + trial.cohorts * trial.control_size
        further = f"{trial.control_size} further patients are"
        further = "one further patient is" if trial.control_size == 1 else further
        yield Clause(
            f"With each cohort, {further} randomised to the control. This share does not count "
            f"towards the planned size, so the full trial has {patients(most)}. "
            "All control patients enter the likelihood. "
            "The control is also a candidate: when it is the arm chosen, the whole cohort "
            "receives it, and the cohort counts towards the planned size as any other does."
        )


def ordering_clause(setup: Setup) -> Clause:
    count = len(setup.orderings)
    text = (
        "The design assumes one ordering of the combinations, from least to most toxic."
        if count == 1
        else f"The design allows for {count:,} orderings. Each lists the combinations from least "
        "to most toxic, agrees with the grid, and has a prior probability."
    )
    return Clause(text + " The control comes before every combination." * bool(setup.trial.control))
