"""The verdict on made-up validations. A design is its four measures, in points."""

from types import SimpleNamespace

import pytest

from poblrm.project.results import Estimate
from poblrm.tuning.optimisation.verdict import verdict_of
from support.tuning.optimisation import comparison

START, BOIN = (41, 30, 26, 57), (43, 29, 24, 57)
BETTER = (46, 28, 23, 57)


def verdict(optimised, elsewhere=None, se=0.001, top=(56, 56, 56), top_se=0.005, geometric=()):
    """`top` is the PCS of the optimised design, the start and BOIN in the scenario "Top"."""
    designs = [
        SimpleNamespace(label=label, scenarios=[SimpleNamespace(name="Top", pcs=pcs / 100)])
        for label, pcs in zip(("Optimised", "Start", "BOIN"), top, strict=True)
    ]
    return verdict_of(
        SimpleNamespace(
            own=comparison(optimised, START, BOIN, se=se),
            random=comparison(elsewhere or optimised, START, BOIN, se=se, geometric=geometric),
            results=SimpleNamespace(
                designs=designs,
                differences=lambda one, other: [Estimate((top[one] - top[other]) / 100, top_se)],
            ),
            cautions=(),
        )
    )


@pytest.mark.parametrize(
    ("optimised", "said"),
    [
        ((46, 30.3, 26, 57), "treats more patients at an overdose (30.3% against 30.0%)"),
        ((46, 30, 26.3, 57), "selects an overdose more often (26.3% against 26.0%)"),
        ((46, 30, 26, 56.4), "stops less often when all is too toxic (56.4% against 57.0%)"),
        ((40.7, 25, 20, 60), "selects correctly less often (40.7% against 41.0%)"),
        ((41.4, 29.6, 26, 57), "nothing that is clearly better"),
    ],
)
def test_the_start_is_kept_and_it_is_the_start_that_meets_boin(optimised, said):
    found = verdict(optimised)
    assert (found.adopt, found.sentences[0]) == (False, "Keep your start.")
    assert said in found.objection
    assert found.beside_comparator[0].startswith(
        "Beside BOIN, the start selects correctly less often (41.0% against 43.0%)"
    )


def test_a_gain_within_chance_is_no_gain():
    assert verdict((43, 30, 26, 57)).adopt
    assert not verdict((43, 30, 26, 57), se=0.02).adopt


def test_a_gap_within_chance_is_no_clear_difference():
    assert verdict((42, 29.5, 25, 57), se=0.02).sentences[2:] == [
        "Beside the start, the optimised design shows no clear difference.",
        "In 300 random scenarios it shows no clear difference.",
        "Beside BOIN, the start shows no clear difference.",
        "In 300 random scenarios it shows no clear difference.",
    ]


def test_more_overdoses_selected_than_boin_in_random_scenarios_are_named():
    """The gap is 3.0 +/- 1.4 points, and the two designs are level in all else."""
    found = verdict(BOIN, elsewhere=(43, 29, 27, 57), se=0.014 / 1.96)
    assert found.adopt
    assert found.beside_comparator == [
        "Beside BOIN, the optimised design shows no clear difference.",
        "In 300 random scenarios it selects an overdose more often (27.0% against 24.0%), with no "
        "clear difference in correct selection.",
    ]
    assert "as good" not in " ".join(found.sentences)


def test_every_loss_is_named_to_both_rivals_in_both_sets_of_scenarios():
    found = verdict((40, 31, 27, 55), elsewhere=(39, 32, 28, 54), geometric=(30, 33, 35))
    for sentences, rival, geometric in (
        (found.beside_start, START, 33),
        (found.beside_comparator, BOIN, 35),
    ):
        pairs = zip((40, 31, 27, 55, 39, 32, 28, 54, 30), (*rival, *rival, geometric), strict=True)
        for ours, theirs in pairs:
            assert f"({ours}.0% against {theirs}.0%)" in " ".join(sentences)


@pytest.mark.parametrize(
    ("optimised", "elsewhere", "said"),
    [
        ((46, 30, 26, 56.7), BETTER, "but stops less often when all is too toxic (56.7% against"),
        (BETTER, (40.2, 28, 23, 57), "but selects correctly less often (40.2% against 41.0%)"),
    ],
)
def test_a_loss_too_small_to_refuse_is_still_named(optimised, elsewhere, said):
    found = verdict(optimised, elsewhere)
    assert found.adopt
    assert said in " ".join(found.beside_start)


def test_a_design_that_loses_on_random_scenarios_is_not_adopted():
    assert "worse in random scenarios" in verdict(BETTER, elsewhere=(39, 28, 26, 57)).objection


def test_a_loss_in_the_geometric_mean_of_random_scenarios_is_refused_unless_within_chance():
    objection = verdict(BETTER, geometric=(31, 33, 33)).objection
    assert "but has a lower geometric mean PCS (31.0% against 33.0%)" in objection
    assert verdict(BETTER, geometric=(31, 33, 33), se=0.011).adopt
    assert verdict(BETTER, geometric=(32.2, 33, 33)).adopt


@pytest.mark.parametrize(("ours", "start"), [(36, 56), (45, 56), (3, 7)])
def test_a_blind_spot_is_refused_however_good_the_means(ours, start):
    objection = verdict(BETTER, top=(ours, start, start)).objection
    assert 'has a blind spot in scenario "Top"' in objection
    assert f'"Top" ({ours}% against {start}%)' in objection


def test_a_smaller_loss_in_one_scenario_is_named_and_one_within_chance_is_not():
    found = verdict(BETTER, top=(48, 56, 70))
    assert found.adopt
    assert '"Top" (48% against 56%)' in found.beside_start[1]
    assert '"Top" (48% against 70%)' in found.beside_comparator[1]
    assert "Top" not in str(verdict(BETTER, top=(52, 56, 56)))
    assert "Top" not in str(verdict(BETTER, top=(44, 56, 56), top_se=0.05))
