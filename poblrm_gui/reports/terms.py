"""The design report's sections "Terms" and "References", for a reader who is no statistician.

The basic terms are always listed, and the others only if that report can use them. The *comparator*
is the standard design that is simulated beside the reported one. The *benchmark* is an ideal design
that sees every patient's outcome at every combination.
"""

from collections.abc import Iterator

from poblrm import measures
from poblrm.methods import COMPARATOR, Design
from poblrm.project import Project, Results, comparator
from poblrm.values import Clause, number
from poblrm_gui.figures.results import notes
from poblrm_gui.reports.model import Block, Paragraph
from poblrm_gui.widgets.numbers import counted

_BENCHMARK_REFERENCE = (
    "Mozgunov P, Paoletti X, Jaki T. A benchmark for dose-finding studies with unknown ordering. "
    "Biostatistics 2022; 23: 721–737."
)
_TERMS_KEPT_WITH_NEXT = 3
"""The first so many terms stay with the next, so that few are never left at a page's foot."""


def term_blocks(project: Project, design: Design, results: Results | None) -> Iterator[Block]:
    """Yield a bullet that defines each term, in alphabetical order."""
    definitions = _trial_terms(project, design)
    if results:
        definitions |= _simulation_terms(project, results)
    for at, term in enumerate(sorted(definitions, key=str.casefold)):
        keep = at < _TERMS_KEPT_WITH_NEXT
        yield Paragraph(definitions[term], "bullet", lead=f"{term}.", keep=keep)


def reference_blocks(project: Project, design: Design, results: Results | None) -> list[Block]:
    """Return a bullet for each source of the design, the comparator and the benchmark, once."""
    references = list(design.references)
    if comparator(project):
        references += COMPARATOR.references
    if results and _has_benchmark(results):
        references.append(_BENCHMARK_REFERENCE)
    return [Paragraph(text, "bullet") for text in dict.fromkeys(references)]


def _has_benchmark(results: Results) -> bool:
    """Return whether the results include the benchmark's, which have no design's name."""
    return any(each.design is None for each in results.designs)


def _trial_terms(project: Project, design: Design) -> dict[str, str]:
    """Return the definitions that the trial and the design need, by term."""
    target = number(project.trial.target)
    terms = {
        "Admissible": "Not excluded by any of the design’s rules at that point of the trial.",
        "Cohort": "Patients who are treated together, between two dose decisions.",
        "Combination": "One level of each factor. A factor is a drug or a schedule.",
        "Design fingerprint": "A code that changes with any part of the design. Each meeting "
        "report prints it too, which shows that the trial runs under this design.",
        "Dose-limiting toxicity (DLT)": "A side effect that the protocol counts as too severe.",
        "Evaluable": "Said of a patient for whom it is settled whether a DLT occurred.",
        "Prior and posterior": "What is assumed about toxicity before the first patient, and what "
        "follows from that and the trial’s results.",
        "Seed": "A number that fixes every random draw, so that the results can be repeated.",
        "Step": "From a combination to one above or below it, with none on the grid between.",
        "Target": f"The {project.trial.scale} that the trial seeks, here {target}.",
        "Toxic cohort": "One whose own rate of DLTs reaches the target.",
        "Toxicity": "The probability that a patient has a DLT. 0.3 and 30% mean the same.",
    }
    if project.trial.control:
        terms["Arm"] = "A combination, or the control."
    clauses = design.model_clauses(project.setup(design))
    speaks_of_orderings = any(
        isinstance(each, Clause) and "ordering" in each.text for each in clauses
    )
    if design.has_orderings or speaks_of_orderings:
        terms["Ordering"] = (
            "One possible ranking of all the combinations, from least to most toxic. Several are "
            "needed, since it is not known whether raising one drug is worse than raising another."
        )
    if design.has_orderings:
        terms["Skeleton"] = "The prior’s guess of the toxicity at each place in an ordering."
    if comparator(project):
        terms[COMPARATOR.short_name] = f"The {COMPARATOR.long_name}. It {COMPARATOR.summary}."
    return terms


def _correct_answer(project: Project, results: Results, scale: str) -> str:
    """Return the definition of a correct answer, with the exceptions that these scenarios have."""
    arm = "an arm, the control included," if project.trial.control else "a combination"
    correct = f"Selecting {arm} whose {scale} is closest to the target."
    if any(each.stop_is_correct for design in results.designs for each in design.scenarios):
        correct += (
            " Where every combination is more than 0.05 above the target, stopping for toxicity is "
            "correct instead, for a design that can stop."
        )
    named = sum(scenario.correct is not None for scenario in project.scenarios)
    if named:
        correct += f" In {counted(named, 'scenario')}, the correct answers were named by hand."
    return correct


def _simulation_terms(project: Project, results: Results) -> dict[str, str]:
    """Return the definitions that the operating characteristics need, by term."""
    trial = project.trial
    scale = "true excess toxicity" if trial.excess else "true toxicity"
    terms = {
        "Correct answer": _correct_answer(project, results, scale),
        "Overdose": f"A combination whose {scale} is above {number(trial.target)}, even if it is "
        "the closest to it.",
        "Probability of correct selection (PCS)": "The share of trials that end with a correct "
        "answer. Its arithmetic mean is the plain average over the scenarios. Its geometric mean "
        "is pulled down harder by one poor scenario.",
        "Scenario": "An assumed true toxicity for every combination, under which trials are "
        "simulated. The design is never told it.",
        "Simulation error (±)": "The play of chance in a simulated figure. The figure after ± is "
        "half the width of its 95% interval.",
    }
    for measure in measures.compared_measures(results.designs):
        if measure is not measures.PCS:  # That one is defined above.
            terms[measure.title] = measure.explanation
    if _has_benchmark(results):
        terms["Benchmark"] = notes.BENCHMARK
    return terms
