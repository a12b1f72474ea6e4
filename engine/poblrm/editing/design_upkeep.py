"""What becomes of a project's designs when its grid, its trial or its list of designs is edited.

- An *untouched* design, which has its default prior and no patient yet, is made anew, so that
  its prior suits the change.
- A design whose method cannot run the changed trial is deleted.
- So is a design that is still as it was made, once the grid grows too large to simulate it quickly.
- A trial under way never loses the design that it runs under, and never moves to another.

A *note* is a sentence that tells the user of such a change.
"""

from poblrm.editing.edited import Edited, quoted
from poblrm.editing.starter import default_design, new_design
from poblrm.errors import InputError
from poblrm.grid import Grid
from poblrm.methods import Design
from poblrm.project import Project
from poblrm.trial import Trial


def is_untouched(design: Design, project: Project) -> bool:
    """Return whether the design still has the program's default prior, and no patient is entered.

    Its name and its rules may have been changed.
    """
    default = _with_default_prior(design, project.grid, project.trial)
    return design == default and not project.conduct.cohorts


def remade_if_untouched(
    design: Design, project: Project, grid: Grid, trial: Trial
) -> Design | None:
    """Return the design with the default prior for a new grid and trial, or None if it is touched.

    `project` is the one before the edit.
    """
    if not is_untouched(design, project):
        return None
    return _with_default_prior(design, grid, trial)


def _with_default_prior(design: Design, grid: Grid, trial: Trial) -> Design:
    """Return the method's default design for this grid and trial, with the same name and rules."""
    return design.starter(grid, trial).edit(name=design.name, rules=design.rules)


def without_unfit_designs(project: Project, grid: Grid, trial: Trial) -> Edited:
    """Return the project without the designs whose method cannot run a new grid and trial.

    The project keeps its old grid and trial, for the caller to replace. If no design is left, it
    gets a new one. `InputError` is raised rather than delete a design that holds historical data,
    or that a trial under way runs under.
    """
    kept = []
    deleted_by_cause: dict[str, list[str]] = {}
    for design in project.designs:
        # The reason why the design's method cannot run this trial, if there is one.
        cause = design.refusal(grid, trial)
        if not cause:
            kept.append(design)
        elif design.historical_patients:
            raise InputError(f'"{design.name}" holds historical data, and {cause}')
        else:
            deleted_by_cause.setdefault(cause, []).append(design.name)
    if not deleted_by_cause:
        return Edited(project)

    notes = [f"Deleted {quoted(names)}: {cause}." for cause, names in deleted_by_cause.items()]
    if not kept:
        taken = [design.name for design in project.designs]
        replacement = new_design(None, project.grid, project.trial, taken=taken)
        kept.append(replacement)
        notes.append(f'Added the design "{replacement.name}" instead.')
    else:
        notes += _notes_on_default(project, kept)
    changed = with_designs(project, kept, because=project.running_design.refusal(grid, trial))
    return Edited(changed, tuple(notes))


def without_slow_designs(project: Project, grid: Grid) -> Edited:
    """Return the project without the designs that a new grid makes slow to simulate.

    Nothing of the user's is lost: a design goes only if it is exactly as the program made it, no
    patient is entered, and a quick design is left. Any other that becomes slow gets a note.
    """
    has_quick_design = not all(design.is_slow_on(grid) for design in project.designs)
    may_delete = has_quick_design and not project.conduct.cohorts
    kept = []
    notes = []
    for design in project.designs:
        if not design.is_slow_on(grid) or design.is_slow_on(project.grid):
            kept.append(design)
        elif may_delete and design == default_design(type(design), project.grid, project.trial):
            notes.append(
                f'Deleted "{design.name}": it is slow to simulate on so large a grid. '
                "You can add it again on the Designs tab."
            )
        else:
            kept.append(design)
            notes.append(f'"{design.name}" is slow to simulate on so large a grid.')
    return Edited(with_designs(project, kept), (*notes, *_notes_on_default(project, kept)))


def _notes_on_default(project: Project, kept: list[Design]) -> list[str]:
    """Return a note on which design is now the default, if the project's first is not kept."""
    if kept[0] == project.designs[0]:
        return []
    return [f'The default design is now "{kept[0].name}".']


def with_designs(project: Project, designs: list[Design], because: str | None = None) -> Project:
    """Return the project with these designs in place of its own.

    A trial under way keeps the design that it runs under, and `InputError` is raised if that one
    is missing. `because` is then the message's clause on why it had to go.
    """
    conduct = project.conduct
    running = project.running_design.name
    if running not in (design.name for design in designs):
        if conduct.cohorts:
            cause = because or "it cannot be deleted"
            raise InputError(f'the trial is under way with the design "{running}", and {cause}')
        conduct = conduct.edit(design=None)
    elif conduct.cohorts and running != designs[0].name:
        # A trial that names no design runs under the first, so this one must now be named.
        conduct = conduct.edit(design=running)
    return project.edit(designs=designs, conduct=conduct)
