"""Users' tables, read from and written to CSV and XLSX."""

from .cells import Cell, Row, guarded, number, squeezed
from .choices import HIDDEN_ROWS, STRUCK_OUT, Choices, Question, Topic, Unanswered
from .code_pages import ENCODING
from .cohort_changes import changes_between, is_cumulative, overlaps, supplemented, updated
from .cohort_file import Reading, examine_cohorts
from .dates import DateReader
from .delimited import split_rows
from .export import NamedTable, check_destination, write_tables
from .history_file import read_history
from .layout import ColumnReading
from .meanings import meanings_for
from .results_file import check_room, design_labels, write_results
from .scenario_file import (
    correct_text,
    has_header,
    in_percent,
    parse_correct,
    parse_scenarios,
    parse_toxicity,
    read_scenarios,
    write_scenarios,
)
from .table import Table
