"""Edits that keep a project whole, and the project that a user starts from."""

from .amendment import AmendmentPreview, ArmChange, preview_amendment
from .edited import Edited, quoted
from .edits import (
    add_design,
    add_ordering,
    add_scenario,
    add_scenarios,
    adopt_safe_rules,
    change_item,
    change_model,
    copy_item,
    delete_items,
    move_item,
    set_designs,
    set_value,
)
from .grid_edits import (
    add_factor,
    add_level,
    move_level,
    remove_factor,
    remove_level,
    rename_factor,
    rename_level,
    set_left_out,
)
from .specification import Specification, specified_project
from .starter import default_design, new_project, numbered_levels, shape_in, with_preferred_design
from .trial_edits import set_control, set_start, set_target, set_target_scale
