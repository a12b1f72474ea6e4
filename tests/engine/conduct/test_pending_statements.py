"""What is offered while outcomes are pending, and whether each sentence about it is true."""

import itertools
import random
from collections import Counter

import pytest

from poblrm.conduct import Part, recommend
from poblrm.conduct.dose_pathways import pathways
from poblrm.decision import Assessment, Policy
from poblrm.editing.starter import new_project
from poblrm.methods.registry import METHODS
from poblrm.progress import finish
from poblrm.trial import Cohort
from support.grids import is_below
from support.histories import advice_after, history
from support.projects import with_rules


def started_at_6(model):
    project = new_project((4, 3), model=model)
    return project.edit(trial=project.trial.edit(start=6))


@pytest.mark.parametrize(
    ("text", "cleared"),
    [("6:0 7:0 11:0/0+3", 7), ("6:0 7:0 8:0/0+3", 7), ("6:0 10:0 11:0/0+3", 10)],
)
@pytest.mark.parametrize("model", ["poblrm", "poblrm-all", "pocrm", "blrm2", "boin"])
def test_a_cohort_that_cannot_wait_is_offered_the_highest_cleared_combination(model, text, cleared):
    advice = advice_after(started_at_6(model), text)
    assert (advice.waits, advice.combination) == (True, cleared)


def test_pathways_start_from_that_offer():
    project = started_at_6("poblrm").with_cohorts(history("6:0 7:0 11:0/0+3"))
    assert finish(pathways(project, 1))[0].cohort.combination == 7


def test_a_design_that_may_retreat_keeps_its_lower_offer():
    project = started_at_6("poblrm")
    project = with_rules(project, **dict(project.designs[0].rules) | {"no_retreat": False})
    advice = advice_after(project, "6:0 7:0 11:0/0+3")
    assert is_below(project.grid, advice.combination, 7)


def test_an_elimination_that_pending_outcomes_could_undo_is_not_for_good():
    project = new_project((4, 3))
    for_now = advice_after(project, "1:0 2:0 6:2 5:0 9:0 6:1/1+2").arm(6).exclusions[0]
    assert (for_now.label, "for good" in for_now.reason) == ("Out for now", False)
    assert for_now.reason.endswith("The pending outcomes could change that.")
    for_good = advice_after(project, "1:0 2:0 6:2 5:0 9:0 6:2/2+1").arm(6).exclusions[0]
    assert (for_good.label, "could change" in for_good.reason) == ("Eliminated", False)
    assert "for good" in for_good.reason


def a_trial_with_pending(policy, rng):
    """Follow the advice for a few cohorts, and leave some of the last one's patients pending."""
    state, given = policy.start(), []
    toxicity = rng.choice([0.1, 0.3, 0.5])
    for _ in range(rng.randint(2, 7)):
        (answer,) = Assessment(policy, state).answers
        if answer.stop:
            break
        dlts = sum(rng.random() < toxicity for _ in range(3)) if given else 0
        given.append(Cohort(combination=answer.combination, patients=3, dlts=dlts))
        state = policy.after(state, given[-1])
    last, pending = given.pop(), rng.randint(1, 3)
    known = 3 - pending
    return (*given, last.edit(patients=known, dlts=min(last.dlts, known), pending=pending))


def each_ending(policy, given):
    """Yield the state and the answer after each way in which the last cohort could end."""
    *earlier, last = given
    before = policy.replay(earlier)[-1]
    for evaluable, dlts in itertools.product(range(last.pending + 1), repeat=2):
        if dlts <= evaluable:
            ended = Cohort(
                combination=last.combination,
                patients=last.patients + evaluable,
                dlts=last.dlts + dlts,
                not_evaluable=last.pending - evaluable,
            )
            state = policy.after(before, ended)
            yield state, Assessment(policy, state).answers[0]


def checked_statements(project, policy, given):
    """Hold each statement that the advice makes against the endings, and return those made."""
    advice = recommend(project.with_cohorts(given))
    states, answers = zip(*each_ending(policy, given), strict=True)
    offer = advice.combination
    in_table = [course.combination for _, courses in advice.pending.rows() for course in courses]

    def no_higher_than(other):
        return bool(offer and other) and (offer == other or is_below(project.grid, offer, other))

    truths = {
        "the advice is the same": all(each.combination == offer for each in answers),
        "among the best choices": all(offer in each.tied for each in answers),
        "is marked so": bool(
            {Part.EQUALLY_GOOD, Part.REASONABLE} & set(map(advice.part, project.arms))
        ),
        "may have to stop": any(each.stop and each.stop.for_toxicity for each in answers),
        "stays open": not any(offer in each.closed for each in answers),
        "higher than would be advised": all(map(no_higher_than, in_table)),
        "that is by lot": all(any(map(no_higher_than, each.tied)) for each in answers),
        "less of a drug": not all(map(no_higher_than, in_table)),
        "It is cleared": bool(offer)
        and all(
            state.patients[0, offer - 1] >= max(3, state.dlts[0, offer - 1] / 0.2365)
            for state in states
        ),
    }
    made = [words for words in truths if words in " ".join(advice.reasons)]
    assert [words for words in made if not truths[words]] == []

    for arm in advice.arms:
        said = " ".join(exclusion.reason for exclusion in arm.exclusions)
        eliminated = [state.eliminated[0, arm.combination - 1] for state in states]
        closed = [arm.combination in each.closed for each in answers]
        truths = {
            "for good": all(eliminated),
            "could change that": not all(eliminated if arm.eliminated else closed),
            "could close it": any(closed),
        }
        own = [words for words in truths if words in said]
        assert [words for words in own if not truths[words]] == []
        made += own
    return made


@pytest.mark.parametrize("model", METHODS)
def test_every_statement_about_pending_outcomes_is_true(model):
    rng, made = random.Random(6), Counter()
    for project in (new_project((4, 3), model=model), started_at_6(model)):
        policy = Policy(project, project.designs[0])
        trials = [history("1:0 2:0 6:2 5:0 9:0 6:1/1+2"), history("6:0 7:0 11:0/0+3")]
        count = 0 if policy.own_model.slow else 8
        trials += [a_trial_with_pending(policy, rng) for _ in range(count)]
        for given in trials:
            made.update(checked_statements(project, policy, given))
    assert {"stays open", "could change that", "could close it"} <= set(made)
