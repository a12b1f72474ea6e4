"""Project files, saved safely, and their recovery copies."""

from .files import (
    backup_path,
    check_size,
    keep_aside,
    make_folder,
    read_bytes,
    real_path,
    remove_strays,
    stamp_of,
    write_bytes,
)
from .presence import Holder, Presence
from .project_file import load_project, load_stamped, parse_project, save_project
from .recovery import Origin, Recovery, recoveries
