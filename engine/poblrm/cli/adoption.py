"""What `--write` does at the end of `poblrm calibrate` and `poblrm optimise`.

A *run* is the record of such a search. Its *validation* simulates the result on fresh patients,
beside the design that the user has.
"""

from argparse import Namespace

from poblrm import tuning
from poblrm.cli.writing import CHANGED_MEANWHILE, check_writable
from poblrm.errors import InputError
from poblrm.record import recorded
from poblrm.storage import load_project, save_project


def write_result(options: Namespace, run: tuning.TuningRun) -> tuning.Adoption:
    """Store a finished run in the project file, and put its result into the design.

    The design is left as it is if the validation speaks against the result, unless `--force` is
    given. Raises `InputError`, and writes nothing, if the file's inputs changed during the search.
    """
    # Read again, so that nothing saved during a long search is lost.
    project = load_project(options.project)
    if not tuning.is_current(project, project.design(run.design_name), run):
        raise InputError(CHANGED_MEANWHILE)
    check_writable(options, project, run.design_name)
    adoption = tuning.adopt(tuning.with_run(project, run), run, force=options.force)
    # `recorded` adds to the trial's log any entry that the change calls for.
    save_project(recorded(project, adoption.project), options.project)
    return adoption
