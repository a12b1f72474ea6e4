"""What a finished calibration found, and what its validation says about that.

A calibration searches for the prior with the highest geometric mean PCS over some scenarios. This
file only decides what is so. The sentences that tell the user are in `wording`, beside it.

The validation runs up to three priors on the same fresh patients, in all scenarios. The first is
always the calibrated one. The others, its *rivals*, are the search's start and the prior that the
design had then. PCS is the probability of correct selection, and a *cap* limits the share of
patients who are treated at an overdose.

A difference is *beyond chance* if it is more than half the width of its 95% interval.

A *run* is the project's record of one calibration. It is *current* if the grid, trial, scenarios,
orderings and design are as they were when it was made, apart from the design's name and the values
that calibration sets. So the design's prior may have changed since a current run.
"""

import math
from typing import NamedTuple

from poblrm.methods import Design
from poblrm.project import CalibrationRun, DesignResult, Estimate, Project, Results
from poblrm.simulation import inputs_fingerprint
from poblrm.tuning.parameters import with_values
from poblrm.tuning.scenario_losses import ScenarioLoss, scenario_losses


class Findings(NamedTuple):
    """The result of a calibration."""

    run: CalibrationRun
    """The finished run, as a project stores it."""
    best: dict[str, float]
    """The calibrated prior, by parameter."""
    validation: Results
    """The calibrated prior and its rivals, simulated on fresh patients."""
    evaluations: int
    """The number of distinct designs that the search scored."""
    infeasible: int
    """The number of points that it skipped, because they made no valid design."""


def result_of_own_prior(
    project: Project, design: Design, run: CalibrationRun
) -> DesignResult | None:
    """Return how the prior that the design has now did in a current run's validation.

    Returns None if the run is unfinished, or if that prior was not among those validated.
    """
    if run.best is None or run.validation is None:
        return None
    # A parameter is "without effect" if it cancels out of every decision, as the POBLRM's mu2 does.
    # The validation ran the design's own prior with the winner's values for those, so the same is
    # done here before comparing.
    without_effect = {key: run.best[key] for key in design.without_effect()}
    as_validated = with_values(project, design, without_effect)
    # A result's fingerprint is a hash of all that was simulated, the design's name included. So the
    # design is given the result's name before the two are compared.
    for result in run.validation.designs:
        if result.fingerprint == inputs_fingerprint(project, as_validated.edit(name=result.label)):
            return result
    return None


def holds_up(calibrated: DesignResult, own: DesignResult, cap: float | None) -> bool:
    """Return whether the calibrated prior validated well enough to replace the design's own.

    Its geometric mean PCS must be no lower. A loss is excused only if the design's own prior
    breaks the cap, and the calibrated one treats fewer patients at an overdose.
    """
    new_share, own_share = calibrated.treated_at_overdose, own.treated_at_overdose
    if cap is not None and new_share and own_share and own_share.value > max(cap, new_share.value):
        return True
    return calibrated.pcs_geometric.value >= own.pcs_geometric.value


def clearly_over_cap(result: DesignResult, cap: float | None) -> bool:
    """Return whether a prior's share treated at an overdose is over the cap, beyond chance."""
    share = result.treated_at_overdose
    return cap is not None and share is not None and share.value - share.margin() > cap


def better_rivals(validation: Results, cap: float | None) -> list[DesignResult]:
    """Return the rivals within the cap whose geometric mean PCS is higher, beyond chance."""
    better = []
    for index, rival in enumerate(validation.designs[1:], 1):
        share = rival.treated_at_overdose
        if cap is not None and (share is None or share.value > cap):
            continue
        lead = _lead_of_rival(validation, index)
        if lead.value > lead.margin():
            better.append(rival)
    return better


def large_losses(run: CalibrationRun, validation: Results, rival_index: int) -> list[ScenarioLoss]:
    """Return the calibrated prior's large losses to a rival, in scenarios outside the search.

    A loss of PCS in a scenario is large if it is over ten percentage points, or over half of the
    rival's PCS there. It must also be over three paired standard errors. `rival_index` is the
    rival's place in `validation.designs`, and `run.scenarios` names those that the search used.
    """
    losses = scenario_losses(validation, 0, rival_index)
    return [loss for loss in losses if loss.is_large and loss.scenario not in run.scenarios]


def _lead_of_rival(validation: Results, rival_index: int) -> Estimate:
    """Return a rival's geometric mean PCS less the calibrated prior's, with the paired error.

    The error is approximate. By the delta method, a scenario's gap in log PCS has the paired error
    of its gap in PCS, divided by the mean of the two PCSs. Call that e_s. The scenarios have
    independent patients, so the mean of S such gaps has the error sqrt(sum(e_s ** 2)) / S. That is
    multiplied by the rival's geometric mean, to return to the scale of PCS.

    The first and the last step assume that the two priors have similar PCSs, which is when the
    error matters. A scenario whose gap has no error, as when both PCSs are zero, adds nothing.
    """
    rival, calibrated = validation.designs[rival_index], validation.designs[0]
    gaps = validation.differences(rival_index, 0)
    log_errors = [
        2 * gap.se / (one.pcs + other.pcs) if gap.se else 0.0
        for gap, one, other in zip(gaps, rival.scenarios, calibrated.scenarios, strict=True)
    ]
    rival_mean = rival.pcs_geometric.value
    se = rival_mean * math.hypot(*log_errors) / len(log_errors)
    return Estimate(rival_mean - calibrated.pcs_geometric.value, se)
