"""Made-up cohorts in XLSX workbooks."""

import io
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from poblrm import limits
from poblrm.errors import InputError
from poblrm.tables.listings.cohort_file import examine_cohorts
from poblrm.tables.reading.choices import Choices
from poblrm.tables.reading.headers import MOST_TITLE_ROWS
from support.projects import cohorts, read_cohorts

ROWS = [["combination", "patients", "dlts"], [1, 3, 0], [2, 3, 1]]
EXPECTED = cohorts((1, 3, 0), (2, 3, 1))


def workbook(**sheets):
    """Return a workbook with these rows on the sheets of these names."""
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def rewritten(path, *replacements):
    """Return the workbook with its XML changed, as another program would have written it."""
    content = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as new:
        parts = {name: old.read(name) for name in old.namelist()}
        for before, after in replacements:
            assert any(before in part for part in parts.values())
            parts = {name: part.replace(before, after) for name, part in parts.items()}
        for name, part in parts.items():
            new.writestr(name, part)
    path.write_bytes(content.getvalue())
    return path


def with_levels(project, levels):
    factors = [{"name": "Drug A", "levels": levels}, project.grid.factors[1]]
    return project.edit(grid={"factors": factors})


def test_finds_the_table_among_titles_and_other_sheets(plain, saved):
    rows = [["Study 7"], [], *([None, *row] for row in ROWS)]
    book = workbook(Labs=[["ALT", 31]] * 1500, Old=ROWS[:2], Blank=ROWS[:1], Data=rows)
    book["Old"].sheet_state = "hidden"
    assert read_cohorts(saved(book), plain) == EXPECTED


def test_data_are_seen_under_the_longest_title_and_a_header_of_two_rows(plain, saved):
    title = [["Study 7"]] * (MOST_TITLE_ROWS - 1)
    rows = [*title, ROWS[0], [None, "(n)", "(n)"], *ROWS[1:]]
    assert read_cohorts(saved(workbook(Blank=ROWS[:1], Data=rows)), plain) == EXPECTED


def test_two_candidate_sheets_are_refused(plain, saved):
    with pytest.raises(InputError, match='any of the sheets "May", "June"'):
        read_cohorts(saved(workbook(May=ROWS[:2], June=ROWS)), plain)


def test_numbers_truth_values_and_dates(plain, saved):
    rows = [["Drug A", "Drug B", "dlt", "date"], [0.5, 20, True, datetime(2024, 2, 3, 9, 30)]]
    (cohort,) = read_cohorts(saved(workbook(Data=rows)), plain)
    assert (cohort.combination, cohort.dlts, cohort.date) == (4, 1, date(2024, 2, 3))


def test_a_level_shown_as_a_percentage(plain, saved):
    book = workbook(Data=[["Drug A", "Drug B", "dlt"], [0.75, 10, 0]])
    book["Data"]["A2"].number_format = "0%"
    project = with_levels(plain, ["50%", "75%", "100%"])
    assert read_cohorts(saved(book), project) == cohorts((2, 1, 0))


@pytest.mark.parametrize(
    ("levels", "value", "message"),
    [
        (["1/4", "2/4", "3/4"], date(2024, 3, 4), "holds it as a date"),
        (["1.1", "1.2", "1.10"], 1.1, 'can mean "1.1" or "1.10"'),
        (["500 mg", "1 g", "2 g"], 1, "is not a level"),
    ],
)
def test_a_level_that_excel_changed_is_refused(levels, value, message, plain, saved):
    book = workbook(Data=[["Drug A", "Drug B", "dlt"], [value, 10, 0]])
    with pytest.raises(InputError, match=f'sheet "Data", row 2, column "Drug A": .*{message}'):
        read_cohorts(saved(book), with_levels(plain, levels))


@pytest.mark.parametrize("value", [b"<v />", b"<v>0</v>"])
def test_a_formula_that_was_never_calculated_is_refused(value, plain, saved):
    path = rewritten(saved(workbook(Data=[*ROWS[:2], [2, 3, "=2-1"]])), (b"<v></v>", value))
    with pytest.raises(InputError, match='row 3, column "dlts": is a formula with no saved'):
        read_cohorts(path, plain)


def test_calculated_formulas_give_their_values(plain, saved):
    path = saved(workbook(Data=[ROWS[0], [1, 3, "=1-1"], ROWS[2]]))
    rewritten(path, (b"<v></v>", b"<v>0</v>"), (b'fullCalcOnLoad="1"', b""))
    assert read_cohorts(path, plain) == EXPECTED


def answers(path, project, topic):
    """Return what each answer to the workbook's question gives."""
    asked = examine_cohorts(path, project)
    assert (asked.question.topic, asked.cohorts) == (topic, ())
    return [
        examine_cohorts(path, project, Choices(answers={topic: answer})).checked().cohorts
        for answer in asked.question.options
    ]


def test_a_hidden_row_is_asked_about(plain, saved):
    book = workbook(Data=ROWS)
    book["Data"].row_dimensions[3].hidden = True
    assert answers(saved(book), plain, "hidden-rows") == [EXPECTED, EXPECTED[:1]]


def test_a_row_that_is_struck_through_is_asked_about(plain, saved):
    book = workbook(Data=ROWS)
    for cell in book["Data"][3]:
        cell.font = Font(strike=True)
    assert answers(saved(book), plain, "struck-out") == [EXPECTED, EXPECTED[:1]]


def test_text_struck_out_inside_a_cell_is_asked_about(plain, saved):
    corrected = CellRichText(TextBlock(InlineFont(strike=True), "1"), "3")
    book = workbook(Data=[ROWS[0], [1, corrected, 0]])
    assert answers(saved(book), plain, "struck-out") == [cohorts((1, 13, 0)), EXPECTED[:1]]


def test_struck_text_in_a_harmless_column_needs_no_question(plain, saved):
    book = workbook(
        Data=[[*row, age] for row, age in zip(ROWS, ["Median age", 50, 60], strict=True)]
    )
    book["Data"]["D2"].font = Font(strike=True)
    assert read_cohorts(saved(book), plain) == EXPECTED


def test_the_user_can_choose_the_sheet(plain, saved):
    assert answers(saved(workbook(May=ROWS[:2], June=ROWS)), plain, "sheet") == [
        EXPECTED[:1],
        EXPECTED,
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([ROWS[0], [1, 3, 1], [2, 3, None]], "is merged with the cell above"),
        ([["patient", "combination", "dlt"], ["a", 1, "yes"], ["b", 1, None]], "is blank"),
    ],
)
def test_a_merged_outcome_never_counts_twice(rows, message, plain, saved):
    book = workbook(Data=rows)
    book["Data"].merge_cells("C2:C3")
    with pytest.raises(InputError, match=f"row 3.*{message}"):
        read_cohorts(saved(book), plain)


def test_strict_open_xml(plain, saved):
    usual = b"http://schemas.openxmlformats.org/%b/2006/"
    strict = b"http://purl.oclc.org/ooxml/%b/"
    parts = [(usual % name, strict % name) for name in (b"spreadsheetml", b"officeDocument")]
    assert read_cohorts(rewritten(saved(workbook(Data=ROWS)), *parts), plain) == EXPECTED


def test_empty_cells_do_not_count_toward_the_limit(plain, saved):
    far = b"".join(b'<row r="%d"><c r="XFD%d" s="0"/></row>' % (at, at) for at in range(4, 200))
    path = rewritten(saved(workbook(Data=ROWS)), (b"</sheetData>", far + b"</sheetData>"))
    assert read_cohorts(path, plain) == EXPECTED


def test_a_wrong_declared_size_loses_no_row(plain, saved):
    path = rewritten(saved(workbook(Data=ROWS)), (b'ref="A1:C3"', b'ref="A1:C2"'))
    assert read_cohorts(path, plain) == EXPECTED


def test_the_size_limit_holds_after_unpacking(plain, saved):
    padding = b'<row r="3">' + b" " * limits.FILE_BYTES
    path = rewritten(saved(workbook(Data=ROWS)), (b'<row r="3">', padding))
    with pytest.raises(InputError, match="unpacks to more than the limit of 50 MB"):
        read_cohorts(path, plain)


def test_damage_part_way_down_imports_nothing(plain, saved):
    path = rewritten(saved(workbook(Data=ROWS)), (b'<row r="3">', b"<row <"))
    with pytest.raises(InputError, match="is damaged"):
        read_cohorts(path, plain)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(100), r"old Excel \(.xls\)"),
        (b"PK\x03\x04 cut short", "is damaged"),
        (b"<html><table>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not text"),
    ],
)
def test_other_kinds_of_file_are_named(content, message, plain, saved):
    with pytest.raises(InputError, match=message):
        read_cohorts(saved(content), plain)
