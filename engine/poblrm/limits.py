"""Sizes and ranges past which input is refused."""

FACTORS = 4
COMBINATIONS = 100
CELLS = 1_000
ORDERINGS = 1_000
DESIGNS = 1_000
PATIENTS = 1_000
SCENARIOS = 1_000
TRIALS = 10_000_000
DEFAULT_TRIALS = 10_000
WORKERS = 256
SEED = 2**63 - 1
FILE_BYTES = 50_000_000
JSON_DEPTH = 32

# The quadrature is tested over these ranges, and not beyond them.
SIGMA_MIN, SIGMA_MAX = 0.01, 10.0
MU_MAX = 10.0
SKELETON_MIN = 1e-6
PSEUDO_COUNT_MIN = 0.01
