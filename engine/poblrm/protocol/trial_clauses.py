"""The trial's aim, its cohorts and its orderings."""

from collections.abc import Iterator

from poblrm.project.project import Project
from poblrm.values.clause import Clause, number, patients
from poblrm.values.names import listed


def trial_clauses(project: Project) -> Iterator[Clause]:
    grid, trial = project.grid, project.trial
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


def ordering_clause(project: Project) -> Clause:
    count = len(project.orderings)
    text = (
        "The design assumes one ordering of the combinations, from least to most toxic."
        if count == 1
        else f"The design allows for {count:,} orderings. Each lists the combinations from least "
        "to most toxic, agrees with the grid, and has a prior probability."
    )
    return Clause(
        text + " The control comes before every combination." * bool(project.trial.control)
    )
