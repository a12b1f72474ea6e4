"""Where a real trial's data depart from its design. Such data are used all the same."""

from collections.abc import Iterator, Sequence

from poblrm.conduct.replay import answers, choices, joined
from poblrm.decision.kernels.states import States
from poblrm.decision.policy import Policy
from poblrm.design.names import listed


def departures(policy: Policy, history: Sequence[States]) -> Iterator[str]:
    """`history` holds the state before each of the project's cohorts, and after the last."""
    project = policy.project
    cohorts, planned = project.conduct.cohorts, project.trial.sample_size
    if not cohorts:
        return
    before = joined(history[:-1])
    fit = policy.fit(before)
    allowed = answers(policy, before, fit, fine=False)
    stops = [choice.stop for choice in choices(policy, before, fit, fine=False)]
    others = [
        str(index + 1)
        for index, cohort in enumerate(cohorts)
        if not stops[index] and cohort.combination not in allowed[index]
    ]
    if others:
        subject = f"Cohorts {listed(others, 12)} were" if others[1:] else f"Cohort {others[0]} was"
        yield f"{subject} not given the recommended combination."
    for index, stop in enumerate(stops):
        if stop:
            yield (
                f"The design had stopped the trial after cohort {index} ({stop.label.lower()}). "
                "The later cohorts are counted all the same."
            )
            break
    if (enrolled := int(history[-1].enrolled[0])) > planned:
        yield f"{enrolled} patients have been evaluated, and the plan was {planned}."
