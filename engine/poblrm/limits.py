"""Sizes and ranges past which input is refused, and two default sizes.

They keep a mistyped number or a damaged file from taking all the memory or time that there is.
Unless a comment says otherwise, each is a generous choice and has no statistical meaning.
"""

# The most that a project may hold.
FACTORS = 4
"""The most drugs or schedules in a grid."""
COMBINATIONS = 100
CELLS = 1_000
"""The most cells that may be left out of a grid."""
ORDERINGS = 1_000
"""The most lists of the combinations from least to most toxic."""
DESIGNS = 1_000
PATIENTS = 1_000
"""The most patients in one trial, with those who are randomised to a control."""
SCENARIOS = 1_000
SEED = 2**63 - 1
"""The largest seed, which is the largest signed integer of 64 bits."""

# Simulation. Trials are counted for each scenario.
TRIALS = 10_000_000
DEFAULT_TRIALS = 10_000
"""The default number of trials. A share's standard error is then at most 0.005."""
DEFAULT_LISTED = 100
"""The default number of simulated trials whose cohorts are listed one by one."""
LISTED_COHORTS = 1_000_000
"""The most cohorts in one such list."""
WORKERS = 256
"""The most tasks that may be asked to run at once."""

# Files that are read.
FILE_BYTES = 50_000_000
JSON_DEPTH = 32
"""The most levels to which a project file's lists and objects may be nested."""
COLUMNS = 1_000
"""The most columns in a CSV file or a spreadsheet."""

# Priors. The numerical integration is tested over these ranges, and not beyond them.
SIGMA_MIN = 0.01
SIGMA_MAX = 10.0
"""With `SIGMA_MIN`, the range of a normal prior's standard deviation."""
MU_MAX = 10.0
"""The greatest size of a normal prior's mean, on either side of zero."""
SKELETON_MIN = 1e-6
"""The least gap between a value of a skeleton (the prior toxicities) and 0, 1 or the next value."""
PSEUDO_COUNT_MIN = 0.01
"""The fewest patients with a DLT, and the fewest without, in a made-up cohort typed as a prior."""
