"""No search replaces a prior by one that validates worse, unless the user insists."""

from poblrm.methods import Design
from poblrm.project import DesignResult, Project, Run
from poblrm.simulation import inputs_fingerprint
from poblrm.tuning.parameters import with_values


def present_result(project: Project, design: Design, run: Run) -> DesignResult | None:
    """How the prior that the design has now did in a current run's validation, if it was there."""
    if run.best is None or run.validation is None:
        return None
    same = with_values(project, design, {key: run.best[key] for key in design.without_effect()})
    for each in run.validation.designs:
        if each.fingerprint == inputs_fingerprint(project, same.edit(name=each.label)):
            return each
    return None


def objection(project: Project, design: Design, run: Run) -> str | None:
    """Why the run's prior should not replace the design's. A cap that is broken excuses a loss."""
    present = present_result(project, design, run)
    if present is None or run.validation is None:
        return "The design’s prior has changed since the validation, and may be the better one."
    found, cap = run.validation.designs[0], run.search.overdose_cap
    new, old = found.treated_at_overdose, present.treated_at_overdose
    if cap is not None and new and old and old.value > max(cap, new.value):
        return None
    if found.pcs_geometric.value >= present.pcs_geometric.value:
        return None
    return (
        "The calibrated prior validates worse than the design’s own: its geometric mean PCS is "
        f"{found.pcs_geometric.value:.1%}, against {present.pcs_geometric.value:.1%}."
    )
