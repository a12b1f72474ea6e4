"""A trial and its design in words, for a protocol and for a plain summary.

A *clause* is one statement of the design report. This file words what all designs share: the trial,
its orderings and the steps of a decision. Each method and each rule words its own clauses.

An *arm* is a combination or the control, and is *admissible* if no rule excludes it. An *ordering*
lists the combinations from least to most toxic. The `Setup` holds the grid, the trial's plan and
the orderings.
"""

from collections.abc import Iterator

from poblrm import limits
from poblrm.grid import Factor, Grid
from poblrm.methods import Design
from poblrm.project import Project
from poblrm.rules import STOPPING, Rules
from poblrm.trial import Setup, Trial
from poblrm.values import Clause, listed, number, patients


def plain_texts(setup: Setup, design: Design) -> Iterator[str]:
    """Yield two paragraphs for a reader who is not a statistician: the trial, and its design."""
    yield _plain_trial_text(setup)
    sentences = [design.plain_text(setup)]
    if design.historical_patients:
        earlier = patients(design.historical_patients)
        sentences.append(f"It also draws on {earlier} of earlier trials.")
    if design.rules.can_stop_for_toxicity:
        sentences.append("The trial stops early if even the lowest doses prove too toxic.")
    else:
        sentences.append("No rule stops the trial for toxicity.")
    sentences.append("At the end, it selects a combination for further study.")
    yield " ".join(sentences)


def _plain_trial_text(setup: Setup) -> str:
    """Return what the trial looks for, how large it is and where it starts, in plain words."""
    grid, trial = setup.grid, setup.trial
    target = number(100 * trial.target)
    if trial.excess:
        rate = f"dose-limiting toxicity (DLT) is about {target} points commoner than on the control"
    else:
        rate = f"about {target}% of patients have a dose-limiting toxicity (DLT)"
    factors = listed((factor.name for factor in grid.factors), limits.FACTORS)
    text = (
        f"The trial looks for the combination of {factors} at which {rate}. It treats up to "
        f"{patients(trial.sample_size)}, {trial.cohort_size} at a time, and starts at "
        f"{grid.label(trial.start)}."
    )
    if trial.control:
        text += (
            f" With each cohort it gives the control to {trial.control_size} more, which makes up "
            f"to {_size_with_control(trial):,} in all."
        )
    return text


def _size_with_control(trial: Trial) -> int:
    """Return the planned patients, with those who are randomised to the control."""
    return trial.sample_size + trial.cohorts * trial.control_size


def promises(setup: Setup, rules: Rules) -> list[str]:
    """Return a plain sentence for each thing that the design will never do, the gravest first.

    The rules that a method keeps to by itself count too. One that a stricter rule outdoes does not.
    """
    kept = rules.switched_on(rules.implied, setup.trial).in_force(setup)
    keys = {rule.key for rule in kept}
    strictest = [rule for rule in kept if rule.outdone_by not in keys]
    texts = (rule.promise() for rule in sorted(strictest, key=lambda rule: -rule.severity))
    return [text for text in texts if text]


def procedure_clauses(setup: Setup, design: Design) -> Iterator[Clause]:
    """Yield the steps of the decision after each cohort, in the order in which they are taken."""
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
    """Return the clause that says how a tie is broken."""
    several = design.has_orderings and len(project.setup(design).orderings) > 1
    kinds = "between orderings, which is usual early in a trial, or " if several else ""
    return Clause(
        f"A tie {kinds}between arms is broken at random. In the real trial the draw is made from "
        f"the seed {project.seed} and the data, so the same data always give the same answer, and "
        "every tied answer is shown."
    )


def exclusion_clauses(setup: Setup, rules: Rules) -> Iterator[Clause]:
    """Return the clauses of the rules that limit what may be given or selected."""
    return (rule.clause() for rule in rules.in_force(setup) if rule.group != STOPPING)


def stopping_clauses(setup: Setup, rules: Rules) -> Iterator[Clause]:
    """Yield each way in which the trial can end: for toxicity first, and then for its size."""
    trial = setup.trial
    in_force = rules.in_force(setup)
    stopping = [rule for rule in in_force if rule.group == STOPPING]
    yield from (rule.clause() for rule in stopping if rule.for_toxicity)
    # A rule that only closes combinations can still stop the trial, by closing them all.
    if any(rule.for_toxicity and not rule.stop for rule in in_force):
        despite = ", even though the control remains" if trial.control else ""
        yield Clause(
            f"The trial stops for toxicity if every combination is excluded{despite}.",
            "No admissible combination.",
        )
    yield from (rule.clause() for rule in stopping if not rule.for_toxicity)
    share = ", not counting the control’s randomised share" if trial.control else ""
    yield Clause(
        f"The trial ends with the evaluation of {patients(trial.sample_size)} in all{share}.",
        "Planned size reached.",
    )


def trial_clauses(setup: Setup) -> Iterator[Clause]:
    """Yield the trial's aim, its grid, its cohorts and any control."""
    grid, trial = setup.grid, setup.trial
    yield _aim_clause(trial)
    yield _grid_clause(grid)
    yield Clause(
        f"Each cohort has {patients(trial.cohort_size)}, and the first receives combination "
        f"{grid.mention(trial.start)}. The planned size is {patients(trial.sample_size)} "
        "evaluable for DLT."
    )
    if trial.control:
        yield _control_clause(trial)


def _aim_clause(trial: Trial) -> Clause:
    """Return the clause that says which arm the trial looks for."""
    arm = "arm" if trial.control else "combination"
    aim = f"the {arm} whose probability of a dose-limiting toxicity (DLT)"
    terms = "“Toxicity” below means the probability of a DLT."
    if trial.excess:
        aim += ", less that of the control,"
        terms += " “Excess toxicity” is an arm’s toxicity less the control’s."
    return Clause(
        f"The aim is to find {aim} is closest to the target of {number(trial.target)}. {terms}"
    )


def _grid_clause(grid: Grid) -> Clause:
    """Return the clause that lists the factors and their levels."""
    combinations = "1 combination" if grid.size == 1 else f"{grid.size} combinations"
    factors = listed(map(_factor_text, grid.factors), limits.FACTORS)
    left_out = f", leaving out {len(grid.left_out):,} of the grid’s cells" if grid.left_out else ""
    return Clause(
        f"The trial studies {combinations} of {factors}{left_out}. "
        "Each factor’s levels are listed from least to most toxic. One combination is above "
        "another when it is higher in at least one factor, and lower in none."
    )


def _factor_text(factor: Factor) -> str:
    """Return a factor with its levels, such as "Drug A (100, 200 mg)"."""
    unit = f" {factor.unit}".rstrip()
    return f"{factor.name} ({', '.join(factor.levels)}{unit})"


def _control_clause(trial: Trial) -> Clause:
    """Return the clause that says how a randomised trial uses its control."""
    if trial.control_size == 1:
        further = "one further patient is"
    else:
        further = f"{trial.control_size} further patients are"
    return Clause(
        f"With each cohort, {further} randomised to the control. This share does not count "
        f"towards the planned size, so the full trial has {patients(_size_with_control(trial))}. "
        "All control patients enter the likelihood. "
        "The control is also a candidate: when it is the arm chosen, the whole cohort "
        "receives it, and the cohort counts towards the planned size as any other does."
    )


def ordering_clause(setup: Setup) -> Clause:
    """Return the clause that introduces the design's orderings."""
    count = len(setup.orderings)
    text = (
        "The design assumes one ordering of the combinations, from least to most toxic."
        if count == 1
        else f"The design allows for {count:,} orderings. Each lists the combinations from least "
        "to most toxic, agrees with the grid, and has a prior probability."
    )
    if setup.trial.control:
        text += " The control comes before every combination."
    return Clause(text)
