"""The four means that a design is judged by."""

import math
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial, reduce
from statistics import fmean

from poblrm import limits
from poblrm.methods import Design
from poblrm.progress import Progress
from poblrm.project import DesignResult, Estimate, Measures, Project
from poblrm.simulation import Pool, Report, Study, Sums

_STOP_SHARE = 5


def measured(
    project: Project, designs: Sequence[Design], trials: int, seed: int, pool: Pool
) -> Generator[object, None, list[Measures]]:
    """For the search. A worker takes a whole design, since few trials are not worth dividing."""
    found: dict[int, Measures] = {}
    each = trials * len(project.scenarios) * (project.trial.cohorts + 1)
    work = partial(_measure, project, trials, seed, 1 if pool.executor else pool.workers)
    with closing(pool.run(work, enumerate(designs))) as turns:
        for finished, steps in turns:
            found |= finished
            yield Progress(max(steps, each * len(found)), each * len(designs))
    return [found[index] for index in range(len(designs))]


def _measure(
    project: Project, trials: int, seed: int, workers: int, design: Design, report: Report
) -> Measures:
    """Stops rest on a scenario or two, so those get a fifth of the trials."""

    def result(study: Study, count: int, report: Report) -> DesignResult:
        batches = study.batches(range(count), workers, shared=False)
        sums = reduce(Sums.plus, (study.run(batch, report) for batch in batches))
        return study.results(sums, count, 0.0).designs[0]

    study = Study(project, [design], seed)
    first = result(study, trials, report)
    found, rows = (
        _search_measures(first, trials),
        zip(project.scenarios, first.scenarios, strict=True),
    )
    toxic = [scenario for scenario, each in rows if each.stop_is_correct]
    more = trials * len(project.scenarios) // (_STOP_SHARE * len(toxic)) if toxic else 0
    if not trials < more <= limits.TRIALS:
        return found
    stops = measures_of(result(study.on(toxic), more, lambda _: report(0)), more).correct_stops
    return found._replace(correct_stops=stops)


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
