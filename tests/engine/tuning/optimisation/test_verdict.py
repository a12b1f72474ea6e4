"""The verdict on made-up validations. A design is its four measures, in points."""

from types import SimpleNamespace

import pytest

from poblrm.project.results import Estimate
from poblrm.tuning.optimisation.verdict import verdict_of
from support.tuning.optimisation import comparison

START, BOIN = (41, 30, 26, 57), (43, 29, 24, 57)


def verdict(optimised, start=START, elsewhere=None, se=0.001, loss=0.0):
    designs = [None, SimpleNamespace(scenarios=[SimpleNamespace(name="Top", pcs=0.56)])]
    return verdict_of(
        SimpleNamespace(
            own=comparison(optimised, start, BOIN, se=se),
            random=comparison(elsewhere or optimised, start, BOIN, se=se),
            results=SimpleNamespace(
                designs=[*designs, SimpleNamespace(label="BOIN")],
                differences=lambda *_: [Estimate(loss, se)],
            ),
            cautions=(),
        )
    )


@pytest.mark.parametrize(
    ("optimised", "said"),
    [
        ((46, 30.3, 26, 57), "treats more patients at an overdose (30.3% against 30.0%)"),
        ((46, 30, 26.3, 57), "selects an overdose more often"),
        ((46, 30, 26, 56.4), "stops less often when all is too toxic"),
        ((40.7, 25, 20, 60), "selects a correct combination less often"),
        ((41.4, 29.6, 26, 57), "nothing that is clearly better"),
    ],
)
def test_the_start_is_kept_and_it_is_the_start_that_meets_boin(optimised, said):
    adopt, sentences = verdict(optimised)
    assert (adopt, sentences[0]) == (False, "Keep your start.")
    assert said in sentences[1]
    assert sentences[2].startswith("BOIN is better here: correct selection is 41.0% against")


def test_a_gain_within_chance_is_no_gain():
    assert verdict((43, 30, 26, 57)).adopt
    assert not verdict((43, 30, 26, 57), se=0.02).adopt


def test_a_design_that_loses_on_random_scenarios_is_not_adopted():
    assert "on random ones" in verdict((46, 28, 26, 57), elsewhere=(39, 28, 26, 57)).objection


@pytest.mark.parametrize(
    ("optimised", "said"),
    [
        ((44, 28, 24, 57), "The optimised design beats BOIN here"),
        ((43.4, 28.6, 24, 57), "BOIN is as good here"),
        ((42, 29, 24, 57), "BOIN is better here"),
        ((42, 27, 24, 57), "Neither the optimised design nor BOIN wins on both counts here"),
        ((43, 28, 24, 57), "is as accurate as BOIN here, and safer"),
        ((44, 29, 24, 57), "is more accurate than BOIN here, and as safe"),
        ((44, 28, 26, 57), "BOIN selects an overdose less often (24.0% against 26.0%)"),
    ],
)
def test_how_it_stands_beside_boin(optimised, said):
    adopt, sentences = verdict(optimised)
    assert adopt
    assert said in " ".join(sentences)


def test_stops_within_half_a_point_are_level():
    assert verdict((46, 30, 26, 56.7)).adopt


def test_a_scenario_that_pays_for_the_rest_is_named():
    assert '"Top" (44% against 56%)' in verdict((46, 30, 26, 57), loss=0.12).sentences[2]
    assert "Top" not in str(verdict((46, 30, 26, 57), loss=0.04))
