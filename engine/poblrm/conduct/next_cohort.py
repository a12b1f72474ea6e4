"""Builds the recommendation for a real trial: the design's assessment, and all that explains it.

The figures and the reasons rest on the known outcomes alone. If any are pending, the advice is
then changed to allow for every way in which they could end.

An *arm* is a combination or the control. A *state* is the trial's data as a decision sees them. The
`Policy` is the design, ready to decide, and its `Assessment` of the last state has the choice, the
ties, the arms that rules close, and any stop. The *chooser* is the part of a design that picks
among the open arms.
"""

from collections.abc import Sequence
from dataclasses import replace

from poblrm.conduct.explanation.against_counts import offer_warnings
from poblrm.conduct.explanation.cautions import cautions
from poblrm.conduct.explanation.close_calls import close_calls
from poblrm.conduct.explanation.orderings import average_would_stop, ordering_reasons
from poblrm.conduct.explanation.reasons import Explanation, equally_good, headline
from poblrm.conduct.final_selection import also_on_target, selection_warnings
from poblrm.conduct.history.departures import departures, replayed_advice
from poblrm.conduct.pending.advice import allowing_for_pending
from poblrm.conduct.pending.pending_outcomes import pending_after
from poblrm.conduct.recommendation import Arm, Recommendation
from poblrm.decision import UNKNOWN, Assessment, Policy, stop_first
from poblrm.methods import Design
from poblrm.project import Project
from poblrm.rules import Evidence, OneStep
from poblrm.trial import NOBODY, States, entry_warnings


def recommend(project: Project, design: Design | None = None) -> Recommendation:
    """Return the advice after the project's cohorts, by default under the trial's own design."""
    design = design or project.running_design
    cohorts = project.conduct.cohorts
    policy = Policy(project, design)
    history = policy.replay(cohorts)
    assessment = Assessment(policy, history[-1], fine=True)
    evidence = _evidence(assessment, history)
    explanation = Explanation(policy, evidence)
    arms = _arms(assessment, evidence, explanation)
    tied = sorted(assessment.ties[0], key=stop_first)

    # The warnings are about what will really be given, which pending outcomes can change.
    pending = pending_after(policy, cohorts)
    combination = pending.agreed.combination if pending else evidence.combination
    stop = pending.agreed.stop if pending else evidence.stop
    past = replayed_advice(policy, history)
    warnings = [
        *departures(project, past),
        *entry_warnings(cohorts),
        *cautions(policy, arms, combination, stop),
        *average_would_stop(assessment, evidence),
    ]
    reasonable: list[int] = []
    if combination is not None and stop:
        selected = arms[policy.setup.arms.index(combination)]
        warnings += selection_warnings(policy.setup, policy.band, arms, selected, stop)
        reasonable = also_on_target(arms, selected)
    elif combination is not None:
        reasonable = [arm for arm in tied if arm is not None and arm != evidence.combination]
        offered = sorted(pending.agreed.tied, key=stop_first) if pending else tied
        also_good = [arm for arm in offered if arm is not None and arm != combination]
        warnings += offer_warnings(policy.setup, arms, also_good)

    recommendation = Recommendation(
        design=design.name,
        combination=evidence.combination,
        tied=tuple(tied),
        stop=evidence.stop,
        headline=headline(policy.setup, cohorts, combination, stop),
        reasons=(*explanation.reasons(), *ordering_reasons(assessment, evidence)),
        close_calls=tuple(close_calls(assessment, evidence, tied)),
        warnings=tuple(warnings),
        arms=arms,
        overdose_limit=assessment.overdose_limit,
        band=policy.band,
        pseudo_prior=policy.own_model.pseudo_prior,
        advised=tuple(advice.combinations for advice in past),
        reasonable=tuple(reasonable),
        distant=() if stop else _distant(policy, evidence.state),
        pooled=not policy.model.estimates_untried,
        by_band=policy.chooser.goes_by_band,
        shortfall=design.rules.shortfall(project.trial),
    )
    recommendation = _with_orderings(recommendation, assessment)
    if pending:
        recommendation = allowing_for_pending(policy.setup, recommendation, pending)
    return replace(recommendation, offer=equally_good(policy.setup, cohorts, recommendation))


def _evidence(assessment: Assessment, history: Sequence[States]) -> Evidence:
    """Gather the facts from which the rules and the chooser word their reasons."""
    policy = assessment.policy
    basis = ""
    if assessment.selects_ordering and assessment.by_ordering:
        article = "a" if len(assessment.by_ordering.leaders) > 1 else "the"
        basis = f" under {article} most probable ordering"
    estimates = {}
    in_band = {}
    for arm, figures in zip(policy.setup.arms, assessment.figures, strict=True):
        on_scale = figures.excess if policy.setup.trial.excess else figures.toxicity
        estimates[arm] = on_scale.estimate if on_scale else 0.0
        in_band[arm] = figures.bands.within
    return Evidence(
        setup=policy.setup,
        cohorts=policy.project.conduct.cohorts,
        history=history,
        combination=assessment.combinations[0],
        stop=assessment.stops[0],
        estimates=estimates,
        in_band=in_band,
        closed=assessment.closing_rules(),
        tails=assessment.rule_tails(),
        deferred=assessment.deferred,
        basis=basis,
    )


def _arms(assessment: Assessment, evidence: Evidence, explanation: Explanation) -> tuple[Arm, ...]:
    """Return each arm's counts and figures, with the reasons why it is closed."""
    arms = []
    for index, combination in enumerate(evidence.setup.arms):
        patients, dlts = evidence.counts(combination)
        figures = assessment.figures[index]
        averaged = assessment.averaged_figures[index]
        if not patients and not assessment.policy.model.estimates_untried:
            figures = averaged = UNKNOWN
        arms.append(
            Arm(
                combination=combination,
                patients=patients,
                dlts=dlts,
                toxicity=figures.toxicity,
                excess=figures.excess,
                p_overdose=figures.p_overdose,
                bands=figures.bands,
                exclusions=explanation.exclusions(combination),
                averaged=averaged,
            )
        )
    return tuple(arms)


def _with_orderings(recommendation: Recommendation, assessment: Assessment) -> Recommendation:
    """Add what each ordering says, if the design lists any."""
    views = assessment.by_ordering
    if views is None:
        return recommendation
    recommendation = replace(
        recommendation,
        orderings=assessment.policy.setup.orderings,
        ordering_probabilities=views.probabilities,
        by_ordering=views.answers,
    )
    if assessment.policy.design.averages:
        return replace(recommendation, averaged=True)
    return replace(
        recommendation,
        ordering=assessment.orderings[0] + 1,
        tied_orderings=tuple(leader + 1 for leader in views.leaders),
    )


def _distant(policy: Policy, state: States) -> tuple[int, ...]:
    """Return the arms out of reach of a method that, by itself, moves one step at a time."""
    current = state.current[0]
    if "one_step" not in policy.design.rules.implied or current == NOBODY:
        return ()
    in_reach = OneStep("one_step", True, policy.setup).allowed()[current]
    return tuple(arm for arm, near in zip(policy.setup.arms, in_reach, strict=True) if not near)
