"""Lays out the quadrature nodes on which the POBLRM's posterior is summed.

The model is logit(toxicity) = theta + b x. The nodes come in *rows*: a row has one slope b, and
evenly spaced values of theta. Both directions use the trapezoid rule, which is exact to about six
digits when nodes are one posterior standard deviation apart. So the spacing follows from a bound on
the information that any data of a given size can hold, and one layout serves all such data.

Rows are evenly spaced in a smooth function of log b: sparse where b is too small to change the
likelihood, and dense where it is not.

The constants here are not part of the model. They decide only the accuracy and the cost of the
sums, which the tests compare with dense integration over the range of priors that a file allows.

A *tail* is P(a toxicity > a limit), and its *edge* is the line in (theta, b) where the limit is
crossed. *Fine* answers are the accurate ones, which a real trial is shown. *Quick* ones are
rougher, and are tried first to save time. The *pseudo posterior* has two imaginary cohorts in place
of the normal prior.
"""

import math
from typing import NamedTuple

import numpy as np

from poblrm.arrays import Floats
from poblrm.methods.poblrm.kernels.logistic_posterior import LogisticNodes
from poblrm.methods.priors import NormalPrior
from poblrm.numerics.quadrature import CHUNK, CUT

_LOG_SLOPE_INFORMATION = 0.44
"""The most that one patient tells about the log of a logit: the maximum of logit^2 p (1 - p)."""
_LEAST_THETA_INFORMATION = 1.7
"""With less information than this, the bend of the logistic curve itself sets theta's step."""
_LEAST_ROW_DENSITY = 1.72
"""The same for the rows, as one over a standard deviation of log b."""
_NEGLIGIBLE_LOG = 25
"""A factor of exp(-25) is taken as nothing."""
_PRIOR_REACH = 7
"""How far the rows go from the centre of the prior of log b, in its standard deviations."""
_STEEPEST_RISE = 1e6
"""The pseudo posterior's last row has this gap between the lowest and the highest logit."""
_NEGLIGIBLE_CHANGE = 0.01
"""Slopes that change the log posterior by less than this share one row."""
_LINEAR_BEYOND = 36.0
"""Past this size of logit, log(1 + exp(logit)) is 0 or the logit, in double precision."""
_QUICK_CUT = 9.0
"""The quick sums leave out nodes that are this far below the peak of the log density."""


class Resolution(NamedTuple):
    """How closely the nodes are spaced.

    Attributes
    ----------
    theta_gap, row_gap
        The gap between the nodes of a row, and that between rows. The unit of each is the smallest
        standard deviation that the posterior can have.
    edges
        How closely the rows follow the edge of a tail. Zero when only means are needed.
    quick
        Whether to use single precision, and less of the posterior's fringe.
    """

    theta_gap: float
    row_gap: float
    edges: float
    quick: bool = False


_QUICK_MEANS = Resolution(theta_gap=1.3, row_gap=1.9, edges=0.0, quick=True)
_FINE_MEANS = Resolution(theta_gap=1.15, row_gap=1.15, edges=0.0)
_QUICK_TAILS = Resolution(theta_gap=1.0, row_gap=1.4, edges=0.6, quick=True)
_FINE_TAILS = Resolution(theta_gap=0.6, row_gap=0.35, edges=0.8)
_QUICK_EXCESS = Resolution(theta_gap=0.9, row_gap=0.4, edges=0.6, quick=True)
_FINE_EXCESS = Resolution(theta_gap=0.6, row_gap=0.1, edges=0.8)


def resolution_for_means(*, fine: bool) -> Resolution:
    """Return the spacing that the marginal likelihood and the posterior means need."""
    return _FINE_MEANS if fine else _QUICK_MEANS


def resolution_for_tails(*, excess: bool, fine: bool) -> Resolution:
    """Return the spacing for tails of a toxicity, or of its excess over the control's."""
    if excess:
        return _FINE_EXCESS if fine else _QUICK_EXCESS
    return _FINE_TAILS if fine else _QUICK_TAILS


class _Information(NamedTuple):
    """Upper bounds on the curvature of the log-likelihood, in theta, in b and in log b."""

    theta: float
    slope: float
    log_slope: float


class _Rows(NamedTuple):
    """The rows, in order of rising slope. `LogisticNodes` has these fields, and explains them."""

    slopes: Floats
    log_weights: Floats
    log_importance: Floats
    log_beyond: Floats
    start: int


def normal_nodes(
    doses: Floats, prior: NormalPrior, patients: int, resolution: Resolution
) -> LogisticNodes:
    """Return the nodes for the posterior under the normal prior.

    Parameters
    ----------
    doses : (positions,) array
        x at each position: the logit of its prior toxicity, less mu1.
    prior
        It gives theta ~ N(mu1, sigma1^2) and log b ~ N(-sigma2^2 / 2, sigma2^2).
    patients
        The most patients that the data may hold.
    resolution
        How closely to space the nodes.

    Returns
    -------
    LogisticNodes
        A row's weight is the prior density of its log b, times the gap in log b that it stands
        for, up to a constant factor.
    """
    sigma1, sigma2 = prior.sigma1, prior.sigma2
    largest_dose = float(np.abs(doses).max())
    information = _normal_information(doses, prior, patients)
    lowest, highest = _normal_log_slope_range(doses, prior, patients)
    log_slopes, gaps = _spaced_log_slopes(doses, information, prior, resolution, lowest, highest)

    centre = -(sigma2**2) / 2
    log_weights = np.log(gaps / sigma2) - 0.5 * ((log_slopes - centre) / sigma2) ** 2
    sensitivity = largest_dose * max(patients, 1 / sigma1)
    slopes, log_weights = _merge_flat_rows(log_slopes, log_weights, sensitivity)

    # The sum starts at the prior mean of b, which is 1.
    start = min(int(np.searchsorted(slopes, 1.0)), len(slopes) - 1)
    # A row adds its weight to the total mass, and b times its weight to the mean of b. Its
    # importance covers both. `log_beyond` sums that over the rows further from the start, so that
    # the kernel can tell when the rest are negligible.
    log_importance = log_weights + np.log1p(slopes)
    below = _log_sums_before(log_importance[:start])
    above = np.logaddexp.accumulate(log_importance[:start:-1])[::-1]
    log_beyond = np.concatenate((below, above, [-math.inf]))
    rows = _Rows(slopes, log_weights, log_importance, log_beyond, start)
    return _with_thetas(
        rows, doses, information.theta, resolution, mean=prior.mu1, precision=sigma1**-2
    )


def _normal_information(doses: Floats, prior: NormalPrior, patients: int) -> _Information:
    """Return the most information that so many patients can hold, under the normal prior.

    A patient's information on a logit is p (1 - p), which is at most 1/4. That on b is greatest
    with half of the patients at each end of the doses.
    """
    largest_dose = float(np.abs(doses).max())
    # The data also learn b x by comparing the overall toxicity with theta's prior. That comparison
    # has this precision, and b x is hardly ever larger than this shift.
    precision = 1 / (prior.sigma1**2 + 4 / patients)
    largest_shift = 4 * prior.sigma1 + abs(prior.mu1) + 3
    return _Information(
        theta=patients / 4,
        slope=patients / 16 * np.ptp(doses) ** 2 + precision * largest_dose**2,
        log_slope=_LOG_SLOPE_INFORMATION * patients + precision * largest_shift**2,
    )


def _normal_log_slope_range(
    doses: Floats, prior: NormalPrior, patients: int
) -> tuple[float, float]:
    """Return the least and the greatest log b that can matter, under the normal prior.

    The prior's mass is centred on -sigma2^2 / 2, but its mean of b comes from around sigma2^2 / 2.
    The range covers both.
    """
    sigma2 = prior.sigma2
    centre = -(sigma2**2) / 2
    # The skeleton's own curve, b = 1, has a log-likelihood of at least minus this. The data cannot
    # pull b so far that the prior's cost is much more.
    misfit = patients * (1 + np.abs(doses + prior.mu1).max())
    pull = sigma2 * (math.sqrt(2 * misfit + 2 * _NEGLIGIBLE_LOG) + sigma2 / 2)
    lowest = max(centre - pull, min(centre - _PRIOR_REACH * sigma2, -_NEGLIGIBLE_LOG))
    highest = min(-centre + pull, max(-centre + _PRIOR_REACH * sigma2, _NEGLIGIBLE_LOG))
    return lowest, highest


def pseudo_nodes(
    doses: Floats,
    pseudo_patients: Floats,
    pseudo_dlts: Floats,
    patients: int,
    resolution: Resolution,
) -> LogisticNodes:
    """Return the nodes for the pseudo posterior, whose measure is flat over theta and b > 0.

    Parameters
    ----------
    doses : (positions,) array
        x at each position.
    pseudo_patients, pseudo_dlts : (positions,) arrays
        The two pseudo cohorts, with zeros in the other positions.
    patients
        The most real patients that the data may hold.
    resolution
        How closely to space the nodes.

    Returns
    -------
    LogisticNodes
        A row's weight is the gap in b that it stands for: b times the gap in log b.
    """
    n = pseudo_patients[pseudo_patients > 0]
    y = pseudo_dlts[pseudo_patients > 0]
    pseudo_logits = np.log(y / (n - y))
    dose_range = float(np.ptp(doses))

    # A large pseudo cohort with hardly any of one outcome holds far less information than n / 4.
    pseudo_information = np.minimum(n / 4, 2 * np.minimum(y, n - y) + patients)
    on_theta = patients / 4 + float(pseudo_information.sum())
    information = _Information(
        theta=on_theta,
        slope=on_theta * dose_range**2 / 4,
        log_slope=on_theta * max(4 * _LOG_SLOPE_INFORMATION, np.ptp(pseudo_logits) ** 2 / 4) + 16,
    )

    sensitivity = dose_range * (patients + n.sum())
    lowest = -math.log(sensitivity) - _NEGLIGIBLE_LOG
    highest = math.log(_STEEPEST_RISE / dose_range)
    log_slopes, gaps = _spaced_log_slopes(doses, information, None, resolution, lowest, highest)
    slopes, log_weights = _merge_flat_rows(log_slopes, log_slopes + np.log(gaps), sensitivity)

    # The sum starts near the curve through the two pseudo cohorts, or at a gently rising one.
    rise = max(pseudo_logits[1] - pseudo_logits[0], 0.5)
    start = int(np.searchsorted(slopes, rise / dose_range))
    # The weights above a row have no finite sum. But b times the likelihood is log-concave too, so
    # a falling row stands for those above it.
    log_beyond = np.concatenate((_log_sums_before(log_weights[:start]), np.log(slopes[start:])))
    # The mean of b is not wanted here, so a row's importance is just its weight.
    rows = _Rows(slopes, log_weights, log_weights, log_beyond, start)
    return _with_thetas(
        rows, doses, on_theta, resolution, mean=float(pseudo_logits.mean()), precision=0.0
    )


class _RowScale(NamedTuple):
    """The smooth function of log b in which the rows are evenly spaced, one at each whole number.

    The number of rows per unit of log b is `least / gap` for a flat curve. It then grows by
    `rate * b / gap`, and levels off at `(least + most) / gap`.
    """

    least: float
    rate: float
    most: float
    gap: float

    def row_number(self, log_slopes: Floats) -> Floats:
        """Return the function itself, which is the integral of `density`."""
        scaled = np.exp(log_slopes) * self.rate / self.most
        return np.asarray((self.least * log_slopes + self.most * np.arcsinh(scaled)) / self.gap)

    def density(self, log_slopes: Floats) -> Floats:
        """Return the number of rows per unit of log b."""
        scaled = np.exp(log_slopes) * self.rate / self.most
        return np.asarray((self.least + self.most * scaled / np.hypot(1, scaled)) / self.gap)


def _row_scale(
    doses: Floats, information: _Information, prior: NormalPrior | None, resolution: Resolution
) -> _RowScale:
    """Return a scale on which the rows resolve both the posterior and the edge of any tail.

    A density that resolves the posterior is the square root of its information. `prior` is None
    for the pseudo posterior.
    """
    if prior:
        precision = prior.sigma1**-2
        mean = prior.mu1
        least = max(1 / prior.sigma2, _LEAST_ROW_DENSITY)
    else:
        precision = mean = 0.0
        least = _LEAST_ROW_DENSITY
    # The edge of a tail, theta = logit(limit) - b x, crosses theta's whole posterior in a short
    # stretch of b. These are its speeds, in standard deviations of theta per unit of b and log b.
    posterior_sharpness = math.sqrt(information.theta + precision)
    prior_sharpness = math.sqrt(precision)
    edge_rate = np.ptp(doses) * posterior_sharpness + np.abs(doses).max() * prior_sharpness
    edge_most = min(
        6 * posterior_sharpness + abs(mean) * prior_sharpness,
        30 * (least + math.sqrt(information.log_slope)),  # a cap on the cost of a very tight prior
    )
    return _RowScale(
        least=least,
        rate=math.hypot(math.sqrt(information.slope), resolution.edges * edge_rate),
        most=math.hypot(math.sqrt(information.log_slope), resolution.edges * edge_most),
        gap=resolution.row_gap,
    )


def _spaced_log_slopes(
    doses: Floats,
    information: _Information,
    prior: NormalPrior | None,
    resolution: Resolution,
    lowest: float,
    highest: float,
) -> tuple[Floats, Floats]:
    """Return each row's log b, from `lowest` to `highest`, and the gap that the row stands for."""
    scale = _row_scale(doses, information, prior, resolution)
    # Invert the scale at each whole number: roughly from a table, and then by Newton's method.
    table = np.linspace(lowest, highest, 400)
    table_numbers = scale.row_number(table)
    whole_numbers = np.arange(math.ceil(table_numbers[0]), table_numbers[-1])
    log_slopes = np.interp(whole_numbers, table_numbers, table)
    for _ in range(3):
        log_slopes -= (scale.row_number(log_slopes) - whole_numbers) / scale.density(log_slopes)
    return log_slopes, 1 / scale.density(log_slopes)


def _merge_flat_rows(
    log_slopes: Floats, log_weights: Floats, sensitivity: float
) -> tuple[Floats, Floats]:
    """Return the slopes and log weights, with one row for all slopes too small to tell apart.

    That row has their total weight and their mean slope. `sensitivity` is about the most that a
    unit of b can change the log posterior.
    """
    flat = max(1, int(np.searchsorted(log_slopes, math.log(_NEGLIGIBLE_CHANGE / sensitivity))))
    log_total = np.logaddexp.reduce(log_weights[:flat])
    log_mean = np.logaddexp.reduce(log_weights[:flat] + log_slopes[:flat]) - log_total
    slopes = np.exp(np.append(log_mean, log_slopes[flat:]))
    return slopes, np.append(log_total, log_weights[flat:])


def _log_sums_before(log_values: Floats) -> Floats:
    """Return, for each value, the log of the sum of those that come before it."""
    return np.logaddexp.accumulate(np.append(-math.inf, log_values))[:-1]


def _with_thetas(
    rows: _Rows,
    doses: Floats,
    information: float,
    resolution: Resolution,
    *,
    mean: float,
    precision: float,
) -> LogisticNodes:
    """Return the whole layout: the rows, the step in theta, and the table that the kernel reads.

    `information` is the most that the data hold on theta. `mean` and `precision` are those of
    theta's prior.
    """
    step = resolution.theta_gap / math.sqrt(max(information + precision, _LEAST_THETA_INFORMATION))
    # The kernel reads log(1 + exp(logit)) from a table, which splits each step in theta into equal
    # *phases*. Interpolating between them is off by at most 1e-5 in the log-likelihood, or by 1e-4
    # in the quick sums.
    phase_gap = 0.03 if resolution.quick else 0.01
    phases = math.ceil(step * math.sqrt(information) / phase_gap)
    softplus = _softplus_table(step, phases)
    columns = softplus.shape[1]

    # Split each shift b x into whole steps, whole phases, and a fraction of a phase. The clip is
    # far beyond any node that is visited, and well within the whole numbers.
    shifts = rows.slopes[:, None] * doses
    in_phases, fractions = np.divmod(np.clip(shifts * (phases / step), -1e15, 1e15), 1)
    whole_steps, phase = np.divmod(in_phases.astype(np.int64), phases)
    return LogisticNodes(
        step=step,
        mean=float(mean),
        precision=float(precision),
        slopes=rows.slopes,
        log_weights=rows.log_weights,
        log_importance=rows.log_importance,
        weight_shares=np.exp(rows.log_weights - rows.log_importance),
        log_beyond=rows.log_beyond,
        start=rows.start,
        cut=_QUICK_CUT if resolution.quick else CUT,
        softplus=softplus.ravel().astype(np.float32) if resolution.quick else softplus.ravel(),
        columns=columns,
        shifts=shifts,
        zero_columns=whole_steps + columns // 2,
        line_starts=phase * columns,
        fractions=fractions.astype(np.float32) if resolution.quick else fractions,
    )


def _softplus_table(step: float, phases: int) -> Floats:
    """Return log(1 + exp(logit)), as a (phases + 1, columns) array.

    The logits of a line are `step` apart, and each line is `step / phases` on from the one before.
    The middle column of the first line has a logit of zero.
    """
    columns = 2 * (math.ceil(_LINEAR_BEYOND / step) + CHUNK)
    in_steps = np.arange(columns) - columns // 2 + np.arange(phases + 1)[:, None] / phases
    logits = in_steps * step
    return np.asarray(np.maximum(logits, 0) + np.log1p(np.exp(-np.abs(logits))))
