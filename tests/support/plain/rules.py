"""The decision rules as they are worded, one trial at a time. It shares no engine code."""

from scipy import stats

from support.grids import is_below


def plain_exclusions(project, rules, p_over_limit):
    """The rules that bar each arm. `p_over_limit` is by combination."""
    grid, trial, cohorts = project.grid, project.trial, project.conduct.cohorts
    combinations = range(1, grid.size + 1)
    barred = {arm: set() for arm in project.arms}
    tried = {cohort.combination for cohort in cohorts if cohort.patients}

    def at_or_below(low, high):
        return low == high or is_below(grid, low, high)

    def one_step(low, high):
        steps = [b - a for a, b in zip(grid.cells[low - 1], grid.cells[high - 1], strict=True)]
        return min(steps) == 0 and sum(steps) == 1

    known = {c for c in combinations for t in tried - {0} if at_or_below(c, t)}
    opened = known | {c for c in combinations for k in known if one_step(k, c)}
    opened = opened or {c for c in combinations if at_or_below(c, trial.start)}
    last = cohorts[-1]
    proportion = last.dlts / last.patients
    if trial.excess:
        control = last.control_dlts / last.control_patients if last.control_patients else 0
        proportion = proportion - control if last.combination else 0
    for c in combinations:
        if rules.no_skipping and c not in opened:
            barred[c].add("no_skipping")
        above_last = last.combination == 0 or is_below(grid, last.combination, c)
        if rules.coherent and round(proportion, 9) >= trial.target and above_last:
            barred[c].add("coherent")
        if rules.overdose and p_over_limit[c] > rules.overdose.probability:
            barred[c].add("overdose")
        if any(at_or_below(out, c) for out in _eliminated(project, rules)):
            barred[c].add("eliminate")
    if rules.select_tried_only and sum(each.patients for each in cohorts) >= trial.sample_size:
        tried |= {0 for cohort in cohorts if cohort.control_patients}
        for arm in set(barred) - tried:
            barred[arm].add("select_tried_only")
    return barred


def _eliminated(project, rules):
    seen = {}
    for cohort in project.conduct.cohorts:
        n, y = seen.get(cohort.combination, (0, 0))
        n, y = seen[cohort.combination] = n + cohort.patients, y + cohort.dlts
        if rules.eliminate and cohort.combination and n >= 3:
            risk = stats.beta.sf(project.trial.target, 1 + y, 1 + n - y)
            if risk > rules.eliminate.probability:
                yield cohort.combination
