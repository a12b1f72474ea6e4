"""Sizes and ranges past which input is refused, and two default sizes.

They keep a mistyped number or a damaged file from taking all the memory or time that there is.
"""

# The most that a project may hold.
FACTORS = 4
COMBINATIONS = 100
CELLS = 1_000
"""Cells that are left out of a grid."""
ORDERINGS = 1_000
DESIGNS = 1_000
PATIENTS = 1_000
"""In one trial, with those who are randomised to a control."""
SCENARIOS = 1_000
SEED = 2**63 - 1

# Simulation. Trials are counted for each scenario.
TRIALS = 10_000_000
DEFAULT_TRIALS = 10_000
DEFAULT_LISTED = 100
"""Simulated trials whose cohorts are listed one by one."""
LISTED_COHORTS = 1_000_000
"""In one such list."""
WORKERS = 256

# Files that are read.
FILE_BYTES = 50_000_000
JSON_DEPTH = 32
COLUMNS = 1_000
"""In a CSV file or a spreadsheet."""

# Priors. The quadrature is tested over these ranges, and not beyond them.
SIGMA_MIN = 0.01
SIGMA_MAX = 10.0
MU_MAX = 10.0
"""The size of a normal prior's mean, on either side of zero."""
SKELETON_MIN = 1e-6
"""The least gap between a skeleton's value and 0, 1 or the next value."""
PSEUDO_COUNT_MIN = 0.01
"""The fewest patients with a DLT, and the fewest without, in a typed pseudo cohort."""
