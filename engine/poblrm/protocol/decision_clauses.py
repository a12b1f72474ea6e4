"""How a design decides, and each of its rules."""

from collections.abc import Iterator

from poblrm.decision.settings import ELIMINATION_PATIENTS, memory_of
from poblrm.project.project import Project
from poblrm.rules.settings import Rules
from poblrm.values.clause import Clause, number, patients
from poblrm.values.names import listed

_BOUNDARIES = 5


def procedure_clauses(project: Project, rules: Rules) -> Iterator[Clause]:
    """The steps, in the order in which they are taken."""
    arm = "arm" if project.trial.control else "combination"
    yield Clause("The model is fitted to all evaluable patients so far.", "Estimate.")
    if any(exclusion_clauses(project, rules)):
        yield Clause(f"Every {arm} that no rule below excludes is admissible.", "Exclude.")
    else:
        yield Clause(f"No rule excludes any {arm}: all are admissible.", "Exclude.")
    yield Clause(
        "If a rule below calls for it, the trial stops, and nothing is selected."
        if rules.can_stop_for_toxicity
        else "This design has no rule that stops the trial for toxicity.",
        "Stop for toxicity.",
    )
    yield Clause(
        f"The admissible {arm} whose estimated {_scale(project)} is closest to "
        f"{number(project.trial.target)} is chosen for the next cohort."
        + " The control’s excess toxicity is zero."
        * project.trial.excess,
        "Choose.",
    )
    yield Clause(
        f"If a rule below ends the trial for its size, the chosen {arm} is the final selection.",
        "Stop for size.",
    )


def tie_clause(project: Project, *, ordered: bool) -> Clause:
    kinds = "between orderings, which is usual early in a trial, or between arms"
    return Clause(
        f"A tie {kinds if ordered and len(project.orderings) > 1 else 'between arms'} is broken at "
        f"random. In the real trial the draw is made from the seed {project.seed} and the data, so "
        "the same data always give the same answer, and every tied answer is shown."
    )


def exclusion_clauses(project: Project, rules: Rules) -> Iterator[Clause]:
    trial = project.trial
    if rules.no_skipping:
        yield Clause(
            "A combination is excluded unless, compared with some combination that has an "
            "evaluable patient, it is at most one level higher in one factor, and no higher in "
            "any other.",
            "No skipping.",
        )
    if rules.coherent:
        yield Clause(_coherence(project), "Coherence.")
    if rules.overdose:
        yield Clause(
            f"A combination is excluded while the posterior probability that its {_scale(project)} "
            f"exceeds {number(rules.overdose.limit)} is above "
            f"{number(rules.overdose.probability)}. This does not apply to the first cohort.",
            "Overdose control.",
        )
    if rules.eliminate:
        yield Clause(
            f"Suppose that a combination has y DLTs in n patients, with n at least "
            f"{ELIMINATION_PATIENTS}. If under Beta(1 + y, 1 + n − y) the probability that its "
            f"toxicity exceeds {number(trial.target)} is above "
            f"{number(rules.eliminate.probability)}, it and every combination above it are "
            f"excluded for the rest of the trial.{_boundaries(project, rules)}",
            "Elimination.",
        )
    if rules.select_tried_only:
        yield Clause(
            f"Once the planned size is reached, any {'arm' if trial.control else 'combination'} "
            "without an evaluable patient is excluded from the final selection.",
            "Tried only.",
        )


def stopping_clauses(project: Project, rules: Rules) -> Iterator[Clause]:
    grid, trial = project.grid, project.trial
    if rules.stop_lowest:
        lowest = listed(map(grid.mention, grid.lowest), grid.size)
        where = (
            "every one of the lowest combinations" if grid.lowest[1:] else "the lowest combination"
        )
        yield Clause(
            f"The trial stops for toxicity if at {where}, {lowest}, the posterior probability that "
            f"the {_scale(project)} exceeds {number(trial.target)} is above "
            f"{number(rules.stop_lowest.probability)}.",
            "Lowest combination too toxic.",
        )
    if rules.overdose or rules.eliminate:
        yield Clause(
            "The trial stops for toxicity if every combination is excluded"
            f"{_despite(project, rules)}.",
            "No admissible combination.",
        )
    if rules.stop_at_patients:
        yield Clause(
            f"The trial ends if the {'arm' if trial.control else 'combination'} chosen for the "
            f"next cohort already has at least {patients(rules.stop_at_patients)} evaluated."
            + " For the control, that count includes its randomised share."
            * bool(trial.control),
            "Enough patients at one arm.",
        )
    share = ", not counting the control’s randomised share" * bool(trial.control)
    yield Clause(
        f"The trial ends with the evaluation of {patients(trial.sample_size)} in all{share}.",
        "Planned size reached.",
    )


def absent_clauses(rules: Rules) -> Iterator[Clause]:
    """What a reader might take for granted."""
    if not rules.no_skipping:
        yield Clause("No rule forbids skipping untried levels.")
    if not rules.coherent:
        yield Clause("No rule forbids escalating straight after a cohort with many DLTs.")
    if not rules.select_tried_only:
        yield Clause("The final selection need not have been tried.")


def _coherence(project: Project) -> str:
    trial = project.trial
    text = "If the proportion of patients with a DLT in the last cohort"
    if trial.excess:
        text += (
            ", less that among the control patients randomised with it (zero if there are none),"
        )
    elif trial.control:
        text += ", not counting the control’s randomised share,"
    text += (
        f" is {number(trial.target)} or more, every combination above that cohort’s is "
        "excluded from the decision that follows."
    )
    if trial.excess:
        return f"{text} A cohort that received the control excludes nothing."
    held = " If that cohort received the control, only the control is admissible."
    return text + held * bool(trial.control)


def _despite(project: Project, rules: Rules) -> str:
    if not project.trial.control:
        return ""
    text = ", even though the control remains"
    held = ". Exclusions for coherence after a cohort on the control do not count towards this"
    return text + held * (rules.coherent and not project.trial.excess)


def _boundaries(project: Project, rules: Rules) -> str:
    trial, least = project.trial, memory_of(project, rules).eliminating_dlts
    sizes = range(trial.cohort_size, trial.sample_size + 1, trial.cohort_size)
    found = [f"{least[n]} in {n}" for n in sizes if least[n] <= n][:_BOUNDARIES]
    return f" For example, the fewest DLTs that do so are {listed(found, 9)}." if found else ""


def _scale(project: Project) -> str:
    return "excess toxicity" if project.trial.excess else "toxicity"
