"""The paper's cyclic calibration, which improves one parameter of the prior at a time.

A *point* is one value for each parameter. The *incumbent* is the best point so far, and a *line* is
the points that have its values for all but the parameter being tried. The *challenger* is the best
point on the line. The incumbent is on the line too, so the challenger can be the incumbent itself,
and then the search does not move.

A point is judged by its geometric mean, over the scenarios, of the probability of correct selection
(PCS). It is *infeasible* if it makes no valid design. A *cycle* tries each parameter once.

A *cap*, if there is one, limits the share of patients who are treated at an overdose. "Best" means
highest in *rank*, which orders the points as follows. Any point within the cap ranks above any
point over it. Within the cap, or with none, the higher geometric mean PCS ranks higher. Over the
cap, the smaller share at an overdose does. Ties go to the higher mean log PCS, with half a correct
trial added in each scenario so that the log of zero does not arise.
"""

from collections.abc import Generator, Sequence
from itertools import count

from poblrm.tuning.calibration.score import Point, Score, best_of, feasible
from poblrm.tuning.calibration.steps import LineSearch, Objective, ask


def cyclic_search(
    objective: Objective,
    grids: Sequence[Sequence[float]],
    start: Point,
    trials: int,
    alpha: float,
    cap: float | None = None,
) -> Generator[object, None, Point]:
    """Search the grids one parameter at a time, until a whole cycle makes no move.

    Parameters
    ----------
    objective : Objective
        Gives each point's score, or says that it is infeasible.
    grids : sequence of sequences of float
        The values to try for each parameter. The incumbent's own value is always tried too.
    start : Point
        The first incumbent. It must be feasible, and need not be on the grids.
    trials : int
        The simulated trials of each point in each scenario.
    alpha : float
        The significance level. A smaller one needs more evidence for a move.
    cap : float, optional
        The largest share of patients who may be treated at an overdose.

    Yields
    ------
    LineSearch
        One for each parameter in each cycle, among the objective's own events. A parameter with
        only one value is passed over.

    Returns
    -------
    Point
        The last incumbent. It may be only a local peak.

    Notes
    -----
    This is Algorithm 2 of Chen and Mozgunov [1]_. The search moves to the challenger only if the
    100 (1 - alpha)% interval of its geometric mean PCS lies wholly above the incumbent's. An
    incumbent that is over the cap, or has a PCS of zero, gives way to any point that ranks higher.

    A point always meets the same simulated patients, so its rank is fixed. Every move is to a
    strictly higher rank, so no point comes round again. There are finitely many, so the search
    ends.

    References
    ----------
    .. [1] Chen and Mozgunov, "Partial Ordering Bayesian Logistic Regression Model for Phase I
       Combination Trials and Computationally Efficient Approach to Operational Prior
       Specification", arXiv:2409.10352.
    """
    best = start
    for cycle in count(1):
        best_before_cycle = best
        for axis, grid in enumerate(grids):
            incumbent = best
            values = sorted({*grid, incumbent[axis]})
            if len(values) == 1:
                continue
            line = [_moved(incumbent, axis, value) for value in values]
            # Each point's outcome is its score, or else the reason why it is infeasible.
            outcomes = yield from ask(objective, line, trials)
            scores = feasible(outcomes)
            # The incumbent is put first, so that it wins a tie.
            challenger = best_of({incumbent: scores[incumbent]} | scores, cap)
            if _beats(scores[challenger], scores[incumbent], alpha, cap):
                best = challenger
            yield LineSearch(
                cycle=cycle,
                axis=axis,
                outcomes=dict(zip(values, outcomes.values(), strict=True)),
                incumbent=incumbent,
                challenger=challenger[axis],
                best=best,
                score=scores[best],
            )
        if best == best_before_cycle:
            break
    return best


def _moved(point: Point, axis: int, value: float) -> Point:
    """Return the point with another value for the parameter at index `axis`."""
    return (*point[:axis], value, *point[axis + 1 :])


def _beats(challenger: Score, incumbent: Score, alpha: float, cap: float | None) -> bool:
    """Return whether the evidence is enough to move from the incumbent to the challenger."""
    # `correct` has the number of trials that ended correctly in each scenario. If any is zero, so
    # is the geometric mean PCS, and it has no useful interval. Such an incumbent, like one that is
    # over the cap, gives way to any higher rank without a test of significance.
    if not incumbent.within(cap) or not all(incumbent.correct):
        return challenger.rank(cap) > incumbent.rank(cap)
    _, incumbent_upper = incumbent.interval(alpha)
    challenger_lower, _ = challenger.interval(alpha)
    return incumbent_upper < challenger_lower
