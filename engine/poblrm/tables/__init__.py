"""Users' tables, read from and written to CSV and XLSX.

- `reading` turns a file or pasted text into rows of cells under a header.
- `words` says what the words in headings and cells mean.
- `listings` imports patients and cohorts, of this trial or of earlier ones.
- `scenarios` imports and exports scenarios.
- `export` writes tables, such as a simulation's results.
"""

from .export.results_file import write_results
from .export.writing import NamedTable, check_destination, write_tables
from .listings.cohort_file import Reading, examine_cohorts
from .listings.columns.layout import ColumnReading
from .listings.history_file import read_history
from .listings.updates.changes import changes_between
from .listings.updates.matching import is_cumulative, overlaps
from .listings.updates.merging import supplemented, updated
from .reading.cells import Cell, Row, guarded, number, squeezed
from .reading.choices import HIDDEN_ROWS, STRUCK_OUT, Choices, Question, Topic, Unanswered
from .reading.code_pages import ENCODING
from .reading.dates import DateReader
from .reading.delimited import split_rows
from .reading.table import Table
from .scenarios.columns import has_header
from .scenarios.scenario_file import parse_scenarios, read_scenarios, write_scenarios
from .scenarios.values import correct_text, in_percent, parse_correct, parse_toxicity
from .words.meanings import meanings_for
