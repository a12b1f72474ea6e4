"""The next combination for a real trial, with the figures and reasons behind it."""

from poblrm.conduct.explanation.close_calls import close_calls, doubt_of
from poblrm.conduct.explanation.reasons import Explanation
from poblrm.conduct.figures import figures_of
from poblrm.conduct.final_selection import also_on_target, ending_warnings
from poblrm.conduct.history.departures import cautions, departures, past_advice
from poblrm.conduct.pending.advice import allowing_for_pending, pending_after
from poblrm.conduct.recommendation import UNKNOWN, Arm, Recommendation
from poblrm.conduct.replay import answers, choices, evidence_of, replay
from poblrm.decision import Policy
from poblrm.decision.remembering import remembering_fit
from poblrm.methods import AveragedFit, Design
from poblrm.project import Project
from poblrm.rules.next_cohort import OneStep
from poblrm.trial import NOBODY, Setup, States, Stop, entry_warnings


def recommend(project: Project, design: Design | None = None) -> Recommendation:
    """After the project's cohorts, under the trial's own design unless another is given."""
    design = design or project.running_design
    policy = Policy(project, design)
    history = replay(policy, project.conduct.cohorts)
    setup, state = policy.setup, history[-1]
    fit = remembering_fit(policy, state)
    (choice,) = choices(policy, state, fit, fine=True)
    evidence = evidence_of(policy, history, fit, choice)
    # Another ordering's answer is not equally good if the rules close it under this one.
    (possible,) = answers(policy, state, fit, fine=True)
    if choice.stop == Stop.NO_MTD:
        possible = {None}
    tied = sorted(
        (each for each in possible if each is None or not evidence.closed[each]),
        key=lambda each: -1 if each is None else each,
    )
    doubt = doubt_of(policy, state, fit, choice)
    explanation = Explanation(policy, evidence)
    limit = design.rules.overdose.limit if design.rules.overdose else project.trial.target
    shown = deciding = figures_of(setup, fit, choice.ordering, limit, policy.aim.band)
    if fit.scores.shape[1] > 1:
        shown = figures_of(setup, AveragedFit(policy.built, fit), 0, limit, policy.aim.band)
    counts = list(map(evidence.counts, setup.arms))
    if pooled := not policy.model.estimates_untried:
        shown = deciding = [
            own if n else UNKNOWN for (n, _), own in zip(counts, shown, strict=True)
        ]
    arms = tuple(
        Arm(arm, n, y, *seen, explanation.exclusions(arm), decided)
        for arm, (n, y), seen, decided in zip(setup.arms, counts, shown, deciding, strict=True)
    )
    advice = past_advice(policy, history)
    pending = pending_after(policy, project.conduct.cohorts)
    final = pending.agreed if pending else choice
    warnings = [*departures(project, advice), *entry_warnings(project.conduct.cohorts)]
    warnings += cautions(policy, arms, final.combination)
    chosen = None if final.combination is None else arms[setup.arms.index(final.combination)]
    reasonable = [each for each in tied if chosen and each not in (None, choice.combination)]
    if chosen and final.stop:
        warnings += ending_warnings(setup.trial, policy.aim.band, arms, chosen)
        reasonable = [*also_on_target(arms, chosen)]
    if pending and pending.can_decide:
        evidence_of_all = evidence._replace(combination=final.combination, stop=final.stop)
        headline = Explanation(policy, evidence_of_all).headline()
    else:
        headline = explanation.headline()
    selects = design.has_orderings and not design.averages
    known = Recommendation(
        design=design.name,
        combination=choice.combination,
        tied=tuple(tied),
        stop=choice.stop,
        headline=headline,
        reasons=tuple(explanation.reasons(arms)),
        close_calls=tuple(close_calls(policy, evidence, tied, doubt)),
        warnings=tuple(warnings),
        arms=arms,
        overdose_limit=limit,
        band=policy.aim.band,
        ordering=choice.ordering + 1 if selects else None,
        orderings=setup.orderings * design.has_orderings,
        tied_orderings=tuple(each + 1 for each in doubt.leaders) * selects,
        ordering_probabilities=doubt.probabilities * design.has_orderings,
        by_ordering=doubt.answers * design.has_orderings,
        pseudo_prior=policy.built.pseudo_prior,
        advised=tuple(each.combinations for each in advice),
        reasonable=tuple(each for each in reasonable if each is not None),
        distant=() if final.stop else _distant(design, setup, state),
        pooled=pooled,
        shortfall=design.rules.shortfall,
    )
    return allowing_for_pending(policy, known, pending) if pending else known


def _distant(design: Design, setup: Setup, state: States) -> tuple[int, ...]:
    if "one_step" not in design.rules.implied or state.current[0] == NOBODY:
        return ()
    near = OneStep("one_step", True, setup).allowed()[state.current[0]]
    return tuple(arm for arm, reached in zip(setup.arms, near, strict=True) if not reached)
