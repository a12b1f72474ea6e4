"""Puts a listing into the plain form: a column for each fact, and a value in every row.

Both steps change the table in place. `spread_parameters` runs before the columns have their roles,
and `fill_down` after.

A *role* is the part that a column plays in the import, such as "cohort", and the *layout* holds the
table with its roles. ADaM is the drug industry's standard for data sets, published by CDISC. In it,
a *parameter* is one thing that was recorded of a patient.
"""

from poblrm.tables.listings.columns.layout import Layout
from poblrm.tables.reading.cells import Cell, Row, letters_and_digits, quoted
from poblrm.tables.reading.table import Table
from poblrm.tables.words.meanings import Role

# The variables of CDISC's ADaM standard that belong to one parameter, and not to the patient.
_PARAMETER_VARIABLES = {"param", "paramcd", "paramn", "aval", "avalc", "aseq", "parcat1"}
_MOST_PARAMETERS = 50
"""A table with more parameters is left as it is. The limit is a choice, which bounds its width."""


def spread_parameters(table: Table) -> None:
    """Give each parameter a column, if the table has a row for each, as CDISC's ADaM has it.

    Any other table is left as it is. For example:

        USUBJID  PARAMCD  AVALC      becomes      USUBJID  DLT  EVAL
        001      DLT      N                       001      N    Y
        001      EVAL     Y
    """
    # In ADaM, USUBJID or SUBJID names the patient, and PARAMCD or PARAM the parameter. AVALC is its
    # value as text, and AVAL as a number.
    variables = [letters_and_digits(text) for text in table.headings]
    column_of = {variable: column for column, variable in enumerate(variables)}
    parameter_column = column_of.get("paramcd", column_of.get("param"))
    patient_column = column_of.get("usubjid", column_of.get("subjid"))
    value_columns = [column_of[each] for each in ("avalc", "aval") if each in column_of]
    if parameter_column is None or patient_column is None or not value_columns or not table.header:
        return
    parameters = list(dict.fromkeys(row.cell(parameter_column).text for row in table.rows))
    if len(parameters) > _MOST_PARAMETERS:
        return
    visit_columns = [
        column_of[each] for each in ("avisit", "visit", "avisitn") if each in column_of
    ]
    kept_columns = [
        column for column, variable in enumerate(variables) if variable not in _PARAMETER_VARIABLES
    ]
    # One row for each patient and visit.
    wide_rows: dict[tuple[str, ...], Row] = {}
    for row in table.rows:
        key = tuple(row.cell(column).text for column in (patient_column, *visit_columns))
        if key not in wide_rows:
            wide_rows[key] = row._replace(cells=tuple(row.cell(each) for each in kept_columns))
        parameter = row.cell(parameter_column).text
        new_column = len(kept_columns) + parameters.index(parameter)
        value = next((row.cell(each) for each in value_columns if row.cell(each).text), Cell())
        if wide_rows[key].cell(new_column).text not in ("", value.text):
            table.add_problem(row, f"gives {quoted(parameter)} a second value for this patient")
        wide_rows[key] = wide_rows[key].with_cell(new_column, value)
    headings = [table.header.cell(column) for column in kept_columns]
    headings += [Cell(parameter) for parameter in parameters]
    table.header = table.header._replace(cells=tuple(headings))
    table.rows = list(wide_rows.values())


def fill_down(layout: Layout) -> None:
    """Fill in what a report prints only in the first row of a cohort, or of a patient's visits."""
    if not layout.per_patient:
        return
    doses = layout.dose_roles
    _fill_blocks(layout, "cohort", [*doses, "backfill"])
    if "visit" in layout:
        _fill_blocks(layout, "patient", [*doses, "cohort", "arm", "control", "site", "backfill"])


def _fill_blocks(layout: Layout, block_role: Role, dependent_roles: list[Role]) -> None:
    """Copy cells down through each block of rows, such as a cohort's.

    A block starts where the column with `block_role` has a new value. That column, and each with
    one of the `dependent_roles`, is filled if it has values only in the blocks' first rows.
    """
    rows = layout.table.rows
    labels = [layout.text(row, block_role) for row in rows]
    if not labels or not labels[0]:
        return
    # In "1, blank, 2, blank", a blank means "the same as above". In "1, 1, blank, 2" the writer
    # repeats labels, so a blank is a missing value and nothing is filled.
    filled_labels = [label for label in labels if label]
    if "" in labels and len(set(filled_labels)) < len(filled_labels):
        return
    later_rows = [
        index for index in range(1, len(rows)) if labels[index] in ("", labels[index - 1])
    ]
    for role in (block_role, *dependent_roles):
        # Likewise, if a column has a value below the first row of any block, its blanks are missing
        # values.
        if role in layout and not any(layout.text(rows[index], role) for index in later_rows):
            column = layout[role].index
            for index in later_rows:
                rows[index] = rows[index].with_cell(column, rows[index - 1].cell(column))
