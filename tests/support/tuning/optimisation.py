"""A project that optimises in a moment, and validations with chosen figures."""

from itertools import combinations

from poblrm.project.optimisations import Comparison
from poblrm.tuning.optimisation import evolution, run
from support.tuning.calibration import small_project


def poor_project():
    """Return a project whose skeleton is so low that the design overdoses most of its patients."""
    project = small_project()
    poor = {"skeleton": {"first": 0.03, "spacing": 0.02}, "prior": {"sigma": 0.4}}
    # In scenario 10 the target is at the top, where such a design gets to by luck.
    scenarios = [each for each in project.scenarios if each.name != "10"]
    designs = [project.design().edit(**poor)]
    return project.edit(designs=designs, scenarios=scenarios, calibration=None)


def shorten(monkeypatch, generations=3):
    """Cut the search to a few small generations, and the validation to a few random scenarios."""
    monkeypatch.setattr(evolution, "GENERATIONS", generations)
    monkeypatch.setattr(evolution, "POPULATION", 6)
    monkeypatch.setattr(run, "RANDOM_SCENARIOS", 20)


def comparison(*designs, se=0.001, geometric=()):
    """Return a `Comparison` of designs that are each given as four figures, in points.

    They are PCS, patients at an overdose, overdoses selected and correct stops. `geometric` has
    each design's geometric mean PCS, for a comparison on random scenarios.
    """

    def measures(values):
        return [(value / 100, se) for value in values]

    gaps = ([a - b for a, b in zip(*pair, strict=True)] for pair in combinations(designs, 2))
    return Comparison(
        scenarios=300,
        trials=100,
        seed=1,
        roles=("optimised", "start", "comparator")[: len(designs)],
        means=list(map(measures, designs)),
        gaps=list(map(measures, gaps)),
        geometric_pcs=measures(geometric),
        geometric_gaps=measures(a - b for a, b in combinations(geometric, 2)),
    )
