"""The BLRM's decisions: reference cases, its own rules, and simulation against conduct."""

import random

import numpy as np
import pytest

from poblrm.conduct import recommend
from poblrm.decision import Assessment
from poblrm.decision.policy import Policy
from poblrm.methods.blrm.doses import regimens_of
from poblrm.progress import finish
from poblrm.scenario_sets.on_target import sample_set
from poblrm.self_check.dose_cases import gaps_of_case, project_of_case
from poblrm.simulation.patients import draw_patients
from poblrm.simulation.run import simulate
from poblrm.simulation.trials import meetings
from poblrm.trial.cohorts import Cohort
from poblrm.trial.stops import Stop
from support.blrm_cases import CASES, a_trial, row
from support.projects import cohorts

EWOC = {"overdose": {"limit": 0.33, "probability": 0.25}}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_reference_cases(case):
    project = project_of_case(case)
    wrong, *gaps = gaps_of_case(case, recommend(project))
    assert not wrong
    assert max(gaps) < 0.003
    highest = recommend(project, project.design().edit(choose="highest")).combination
    assert (highest and case["cells"][highest - 1]) == case["decision"]["by_highest"]


def test_a_meeting_is_told_of_falling_toxicity_and_of_a_cell_on_the_bound():
    project = project_of_case(CASES["16"])
    advice = recommend(project)
    assert any("estimates a lower toxicity" in each for each in advice.warnings)
    rule = {"limit": 0.33, "probability": round(advice.arm(8).p_overdose, 3)}
    calls = recommend(project, project.design().edit(rules={"overdose": rule})).close_calls
    assert any(project.grid.label(8) in each and "numerical error" in each for each in calls)


SETTLED = ((1, 3, 0), (2, 3, 0), (6, 3, 1), (6, 3, 1))


@pytest.mark.parametrize(
    ("declare", "lacks"),
    [
        ({}, None),
        ({"dlts": 3}, "3 DLTs in the trial"),
        ({"patients": 15}, "15 patients in the trial"),
        ({"patients_at_dose": 9}, "either 9 patients at that combination or"),
        ({"patients_at_dose": 9, "probability": 0.3}, None),
        ({"rule": 1, "patients_at_dose": 9, "probability": 0.3}, "9 patients at that combination"),
        ({"rule": 1, "patients": 15}, "either 15 patients in the trial or"),
        ({"rule": 1, "patients": 15, "probability": 0.3}, None),
    ],
)
def test_declaring_an_mtd(declare, lacks):
    rules = {"hold_after_toxicity": True, "declare": declare}
    advice = recommend(a_trial(rules=rules).with_cohorts(cohorts(*SETTLED)))
    assert (advice.combination, advice.stop) == (6, None if lacks else Stop.MTD_DECLARED)
    assert 0.3 < advice.arm(6).bands.within < 0.5
    assert (f"That needs {lacks}" if lacks else "declared the MTD") in advice.reasons[-1]


@pytest.mark.parametrize(
    ("declare", "stop", "selected"),
    [
        ({"dlts": 3}, Stop.NO_MTD, None),
        ({"dlts": 3, "or_select": True}, Stop.SAMPLE_SIZE, 1),
        ({}, Stop.MTD_DECLARED, 1),
    ],
)
def test_the_planned_size_gives_no_mtd_unless_asked(declare, stop, selected):
    project = a_trial(cohorts=4, rules={"select_tried_only": True, "declare": declare})
    advice = recommend(project.with_cohorts(cohorts(*[(1, 3, 0)] * 3, (1, 3, 1))))
    assert (advice.stop, advice.combination, advice.tied) == (stop, selected, (selected,))
    assert "toxicity" not in advice.headline


def test_trials_with_no_mtd_are_neither_stops_nor_correct():
    truth = [0.1] * 4 + [0.2] * 4 + [0.34] * 4
    project = a_trial(cohorts=5, rules=EWOC | {"max_factor": 2, "declare": {}})
    harmless = {"name": "Harmless", "toxicity": [0] * 12, "correct": []}
    project = project.edit(scenarios=[harmless, {"name": "Graded", "toxicity": truth}])
    design = finish(simulate(project, project.designs, 40, workers=1)).designs[0]
    none, graded = design.scenarios
    assert (none.no_mtd, none.stopped, none.pcs, sum(none.selection)) == (1, 0, 0, 0)
    classes = graded.by_class(design.band)
    assert sum(classes["selection"]) + graded.stopped + graded.no_mtd == pytest.approx(1)
    assert classes["patients"] == pytest.approx(
        np.reshape(graded.treatment.patients, (3, 4)).sum(1)
    )


def test_each_arm_chooses_among_its_own_doses():
    project = a_trial([[0, 10, 20, 40], [0, 100, 200]], start=5)
    doses = regimens_of(project.grid)

    def advised(*given):
        return doses[recommend(project.with_cohorts(cohorts(*given))).combination - 1]

    assert doses[4] == (10, 100)
    assert advised((5, 3, 0), (1, 3, 0)) == (20, 0)
    assert advised((5, 3, 1)) == (10, 100)
    assert recommend(project.with_cohorts(cohorts((5, 3, 1), (5, 3, 2)))).combination is None


@pytest.mark.parametrize("seed", range(2))
def test_no_dose_rises_by_more_than_the_factor_and_none_after_a_toxic_cohort(seed):
    rng = random.Random(seed)
    levels = (
        [[0, 10, 15, 20, 30, 60], [100, 150, 200]] if seed % 2 else [[2, 3, 4, 9], [10, 15, 20]]
    )
    factor, project = rng.choice([1.5, 2]), a_trial(levels, cohorts=8)
    rules = project.design().rules.edit(max_factor=factor, one_step=False, cleared=None)
    policy = Policy(project, project.design().edit(rules=rules))
    doses, together = np.array(regimens_of(project.grid)), 0
    for steepness in (0.0, 0.03, 0.06, 0.1, 0.3):
        state, last = policy.start(), None
        while not (choice := Assessment(policy, state).answers[0]).stop:
            new = doses[choice.combination - 1]
            if last:
                old = doses[last.combination - 1]
                assert (new <= np.where(old, factor * old, 10)).all()
                assert last.dlts < 0.25 * last.patients or (new <= old).all()
                together += (new > old).sum() > 1
            size, risk = (
                rng.randint(1, 4),
                steepness * sum(project.grid.cells[choice.combination - 1]),
            )
            dlts = sum(rng.random() < risk for _ in range(size))
            last = Cohort(combination=choice.combination, patients=size, dlts=dlts)
            state = policy.after(state, last)
    assert together


def disagreements(project, trials):
    """The number of states, and where conduct differs, how near a bound or a tie it is."""
    policy, count, margins = Policy(project, project.design()), 0, []
    patients = draw_patients(project.trial, sample_set(project, 4), 1, range(trials))
    for meeting in meetings(policy, patients):
        rows = np.unique(meeting.at)
        case, states = (rows, 0 * rows), meeting.states
        fit = policy.model.fit_for_simulation(states.data)
        simulated = policy.judge.verdicts(states, fit, *case, fine=False).best
        # A meeting's own screening leaves only the close states to their own samples.
        conducted = policy.judge.verdicts(states, policy.fit(states), *case, fine=False).best
        count += len(rows)
        for at in np.flatnonzero((simulated != conducted).any(axis=1)):
            tails = policy.judge.exceedance(policy.fit(states), rows[[at]], rows[:1] * 0, fine=True)
            over, lower, upper = tails.reshape(3, -1)
            either = simulated[at] | conducted[at]
            tie = (
                np.ptp((lower - upper)[either])
                if simulated[at].any() and conducted[at].any()
                else 1
            )
            margins.append(min(np.abs(over[either] - 0.25).min(), tie))
    return count, margins


@pytest.mark.parametrize("history", [[], [row(40, 0, 12, 1), row(0, 400, 18, 3, weight=0.5)]])
def test_simulation_agrees_with_conduct(history):
    count, margins = disagreements(a_trial(cohorts=10, history=history), 20)
    assert count > 300
    assert len(margins) <= count / 100
    assert max(margins, default=0) < 0.004
