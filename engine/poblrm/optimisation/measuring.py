"""The four means that a design is judged by."""

import math
from collections.abc import Generator, Sequence
from statistics import fmean

from poblrm import limits
from poblrm.methods import Design
from poblrm.progress import Progress, mapped
from poblrm.project import DesignResult, Estimate, Measures, Project
from poblrm.simulation import Pool, simulate

_STOP_SHARE = 5


def measured(
    project: Project, designs: Sequence[Design], trials: int, seed: int, pool: Pool
) -> Generator[object, None, list[Measures]]:
    """For the search. Stops rest on a scenario or two, so those get a fifth of the trials."""
    results = yield from simulate(project, designs, trials, seed, *pool)
    found = [_search_measures(each, trials) for each in results.designs]
    rows = zip(project.scenarios, results.designs[0].scenarios, strict=True)
    toxic = [scenario for scenario, result in rows if result.stop_is_correct]
    more = trials * len(project.scenarios) // (_STOP_SHARE * len(toxic)) if toxic else 0
    if not trials < more <= limits.TRIALS:
        return found
    work = simulate(project.edit(scenarios=toxic), designs, more, seed, *pool)
    results = yield from mapped(work, lambda _: Progress(1, 1))
    stops = (measures_of(each, more).correct_stops for each in results.designs)
    return [each._replace(correct_stops=stop) for each, stop in zip(found, stops, strict=True)]


def measures_of(result: DesignResult, trials: int) -> Measures:
    treated = result.treated_at_overdose or Estimate(0, 0)
    stops = [each.stopped for each in result.scenarios if each.stop_is_correct]
    variance = sum(share * (1 - share) for share in stops) / trials
    correct = Estimate(fmean(stops), math.sqrt(variance) / len(stops)) if stops else None
    return Measures(result.pcs_geometric, treated, result.selects_overdose, correct)


def _search_measures(result: DesignResult, trials: int) -> Measures:
    """No PCS is taken as zero, since a few trials can miss a small one."""
    shares = [max(each.pcs, 0.5 / trials) for each in result.scenarios]
    pcs = math.exp(fmean(map(math.log, shares)))
    se = pcs * math.sqrt(sum((1 - share) / (share * trials) for share in shares)) / len(shares)
    return measures_of(result, trials)._replace(pcs=Estimate(pcs, se))
