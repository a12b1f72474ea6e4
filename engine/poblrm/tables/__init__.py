"""Users' tables, read from and written to CSV and XLSX."""

from .cells import Cell, Row, guarded, number
from .choices import Choices
from .cohort_file import Reading, examine_cohorts, parse_cohorts, read_cohorts
from .dates import DateReader
from .delimited import split_rows
from .export import check_destination
from .results_file import check_room, design_labels, write_results
from .scenario_file import correct_text, has_header, in_percent, parse_correct, parse_scenarios
from .scenario_file import parse_toxicity, read_scenarios, write_scenarios
from .table import Table
