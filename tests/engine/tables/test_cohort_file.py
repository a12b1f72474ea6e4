"""Cohort tables as text. All the data is made up, but for the Gandhi trial's."""

import random
from datetime import date

import pytest

from poblrm.errors import InputError
from poblrm.tables.listings.cohort_file import examine_cohorts
from poblrm.tables.reading import code_pages
from poblrm.tables.reading.choices import Choices
from support.projects import DATA, cohorts, load, read_cohorts, read_csv

HEADER = "combination,patients,dlts\n"
CLEAN = HEADER + "1,3,0\n2,3,1\n6,4,2\n"
EXPECTED = cohorts((1, 3, 0), (2, 3, 1), (6, 4, 2))
RANDOMISED = "combination,patients,dlts,control_patients,control_dlts\n"


def table(text):
    """Return a table that was written on one line, with " / " between its rows."""
    return text.replace(" / ", "\n")


def refusal(text, project):
    """Return the message with which such a table is refused."""
    with pytest.raises(InputError) as caught:
        read_cohorts(table(text), project)
    return str(caught.value)


def test_reads_the_gandhi_trial():
    rows = [map(int, row.values()) for row in read_csv("gandhi-cohorts.csv")]
    assert read_cohorts(DATA / "gandhi-cohorts.csv", load("paper")) == cohorts(*rows)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", "  "),
        CLEAN.replace(",", "\u00a0, ").upper(),
        CLEAN.replace("\n", "\r"),
        CLEAN + "Total,10,3",
        CLEAN + "* As of May, and by site, age, and sex",
        pytest.param(CLEAN + ("," * 999 + "\n") * 2001, id="empty cells"),
        CLEAN.replace("\n", ",,\r\n,,,,\r\n\r\n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Study 7; patients, by cohort\n\n" + CLEAN,
        '"","DLTs","Site","Patients","Combination" / a,0,x,3,1 / b,1,x,3,2 / c,2,"x,y",4,6',
        "combination;patients;dlts / 1,0;3,0;0,00 / 2;3.0;1 / d6;4;2",
        'combination,n,dlt,DLT % / 1,3,0,0 / ="2",3,1,33 / 6,4,2,50',
        "Drug A,Drug B,patients,dlts / 0.50,10 mg,3,0 / 1.5 µg,10MG,3,1 / 1.000E+03,20,4,2",
        "drug_a (µg);Drug B (mg);patients;dlts / 0,5;10;3;0 / 1,50;10,0;3;1 / 1.000;20;4;2",
        HEADER + "Drug A 0.50 µg + Drug B 10 mg,3,0 / 1.5+10 mg,3,1 / Combination 6,4,2",
        "combination,Drug A,Drug B,patients,dlts / 1,0.5,10,3,0 / ,1.5,10,3,1 / 6,,,4,2",
    ],
)
def test_other_spellings_read_as_the_clean_table(text, plain):
    assert read_cohorts(table(text), plain) == EXPECTED


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding, plain, saved):
    text = 'Drug A,Drug B,patients,dlts,note\r\n1.5 µg,10,3,1,"Zoë’s rash,\r\n""mild"""\r\n'
    (cohort,) = read_cohorts(saved(text.encode(encoding)), plain)
    assert (cohort.combination, cohort.note) == (2, 'Zoë’s rash,\n"mild"')


@pytest.fixture
def western(monkeypatch):
    """Make the machine's own code page the Western one, wherever the tests run."""
    monkeypatch.setattr(code_pages, "_OWN_PAGE", "cp1252")


@pytest.mark.usefixtures("western")
@pytest.mark.parametrize(
    ("encoding", "note"),
    [
        *(
            (encoding, note)
            for encoding in ("cp1252", "mac-roman")
            for note in ("Müller’s rash – mild", "fièvre, nausée", "Übelkeit, größer", "náusea")
        ),
        ("cp1252", "38 °C, ±2, 5 µg/m², “late”…"),
        ("cp1252", "tossicità, può, così"),
        ("cp1250", "gorączka, ból głowy"),
        ("cp1250", "horečka a průjem"),
    ],
)
def test_a_code_page_is_known_by_its_words(encoding, note, plain, saved):
    path = saved(f'combination,patients,dlts,note\n1,3,0,"{note}"'.encode(encoding))
    assert read_cohorts(path, plain)[0].note == note


def test_the_code_page_of_this_windows_needs_no_question(plain, saved, monkeypatch):
    monkeypatch.setattr(code_pages, "_OWN_PAGE", "cp1251")
    path = saved("combination,patients,dlts,note\n1,3,0,Сыпь".encode("cp1251"))
    assert read_cohorts(path, plain)[0].note == "Сыпь"


def test_the_user_can_name_the_code_page(plain, saved):
    path = saved("combination,patients,dlts,note\n1,3,0,Сыпь".encode("cp1251"))
    reading = examine_cohorts(path, plain, Choices(answers={"encoding": "cp1251"}))
    assert reading.cohorts[0].note == "Сыпь"


@pytest.mark.usefixtures("western")
@pytest.mark.parametrize(
    "note",
    [
        "Сыпь".encode("cp1251"),
        "nudności".encode("cp1250"),
        "皮疹".encode("gbk"),
        "グレード".encode("cp932"),
        "ë".encode("cp1252") + "é".encode(),
        b"a\0b",
    ],
)
def test_text_that_would_be_garbled_is_refused(note, plain, saved):
    with pytest.raises(InputError, match="line 2: is not text in a known encoding"):
        read_cohorts(saved(b"combination,patients,dlts,note\n1,3,0," + note), plain)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        pytest.param(("1," * 999 + "1\n") * 2001, "limit of 2,000,000 cells", id="cells"),
        pytest.param("a," * 1001, "row 1: is wider than the limit of 1,000 columns", id="wide"),
        ("1,3,0 / 2,3,1", "has no header row"),
        ("combination,patients / 1,3", 'row 1: has no column "dlts"'),
        ("Drug A,patients,dlts / 1.5,3,0", 'row 1: has no column "Drug B"'),
        ("Drug A (g),Drug B,patients,dlts / 1.5,10,3,0", 'has no column "Drug A"'),
        ("combination,patients,dlts,DLTs / 1,3,0,1", 'column "DLTs": means the same as "dlts"'),
        (HEADER + "\n1,3,", 'row 3, column "dlts": is blank'),
        (HEADER + "1,3", 'row 2, column "dlts": is blank'),
        (HEADER + "1,3,NA", 'whole number, 0 or more, not "NA"'),
        (HEADER + "1,3,-1", "whole number"),
        (HEADER + "1,3,0.33", "whole number"),
        (HEADER + "1,1.000,0", "can mean 1 or 1000"),
        (HEADER + "1,3,4", 'row 2, column "dlts": more DLTs (4) than patients (3)'),
        (HEADER + "1,0,0", "needs at least one patient"),
        (HEADER + "10,3,0", 'row 2, column "combination": there is no combination 10'),
        (HEADER + "control,3,0", "the trial has no control arm"),
        (HEADER + "high,3,0", '"high" is not a combination'),
        (HEADER + "1,3,0 / ,3,0", 'row 3, column "combination": is blank'),
        (HEADER + "1,3,0,1", "row 2: has more cells than the header"),
        ("note," + HEADER + ",1,3,0,rash", "row 2: has more cells than the header"),
        (CLEAN + "Total,10,2", 'row 5, column "dlts": is a total of "2", but the rows make 3'),
        (HEADER + "1,600,0 / 2,401,0", "row 3: takes the trial past the limit of 1,000 patients"),
        pytest.param(HEADER + "1,1,0\n" * 20001, "row 20002: is past the limit", id="long"),
        (HEADER + "".join(f"1,{n},0 / " for n in range(1, 7)), "seems to number the patients"),
        ("combination,patients,dlt / 1,101,0 / 1,104,1", "seems to number the patients"),
        ('combination,patients,dlts,note / 1,3,0,"late / 2,3,1,', "row 2: has a quotation mark"),
        ('combination,n,dlts,note / 1,3,0,"a / 2,3,1,b" / 3,3,0,', "row 2: has a quotation mark"),
        ("Drug A,Drug B,patients,dlts / 1.5 mg,10,3,0", '"1.5 mg" is not a level of Drug A'),
        ("combination,Drug A,Drug B,n,dlts / 1,1.5,10,3,0", "is 1, but the levels are those of 2"),
        ("cohort," + HEADER + "1,1,3,0 / 1,1,3,0", 'row 3: cohort "1" is already in row 2'),
        ("combination,dlt / 1,no / 1, / 1,yes", 'row 3, column "dlt": is blank'),
        ("combination,dlt / 1,2", "must be yes or no"),
        ("combination,patient,dlt / 1,3,0 / 2,3,1", 'patient "3" is already in row 2'),
        ("combination,dlt,evaluable / 1,yes,no", "has a DLT, but is marked as not evaluable"),
        ("cohort,combination,dlt / 1,1,0 / 1,2,0", "has another combination in row 2"),
        ("cohort,combination,dlt / 1,1,0 / 1,1,0 / ,1,0", 'row 4, column "cohort": is blank'),
    ],
)
def test_refusals_name_the_place_and_the_cause(text, message, plain):
    assert message in refusal(text, plain)


def test_every_bad_row_is_named_with_its_file(plain, saved):
    path = saved(table(HEADER + "1,3,9 / 2,3,0 / 2,x,0").encode())
    with pytest.raises(InputError) as caught:
        read_cohorts(path, plain)
    places = [line.split(", column")[0] for line in str(caught.value).splitlines()]
    assert places == [f"{path}: row 2", f"{path}: row 4"]


def test_a_header_alone_is_a_trial_with_no_cohorts(plain):
    assert read_cohorts(HEADER, plain) == ()


def test_levels_skip_the_cells_that_are_left_out(plain):
    project = plain.edit(
        grid=plain.grid.edit(left_out=[["1000", "10 mg"]]),
        orderings=[{"name": "Rows", "order": list(range(1, 9))}],
        designs=plain.designs[:1],
        scenarios=[],
    )
    header = "Drug A,Drug B,patients,dlts\n"
    assert read_cohorts(header + "0.5,20,3,0", project) == cohorts((3, 3, 0))
    assert "1000 + 10 mg is left out" in refusal(header + "1000,10,3,0", project)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("combination,dlt / 1,0 / 1,No / 1,y / 1,TRUE / 2,0", [(1, 3, 1), (1, 1, 1), (2, 1, 0)]),
        ("combination,dlt / 1,0 / 1,NE / 1,0 / 1,1 / 2,0", [(1, 3, 1, 0, 0, 1), (2, 1, 0)]),
        (HEADER + "1,1,0 / 2,2,0 / 3,3,1", [(1, 1, 0), (2, 2, 0), (3, 3, 1)]),
        ("combination,dlt,evaluable / 1,,no / 1,0,no / 1,1,yes", [(1, 1, 1, 0, 0, 2)]),
        ("cohort,combination,dlt / 1,1,0 / 2,1,1 / 1,1,0", [(1, 2, 0), (1, 1, 1)]),
        ("combination,n,dlts,not evaluable / 1,3,0, / 2,0,,2", [(1, 3, 0), (2, 0, 0, 0, 0, 2)]),
    ],
)
def test_patients_are_gathered_into_cohorts(text, expected, plain):
    assert read_cohorts(table(text), plain) == cohorts(*expected)


@pytest.mark.parametrize(
    "text",
    [
        RANDOMISED + "2,3,1,1,0 / 0,3,0,1,1",
        "cohort," + HEADER + "1,control,1,0 / 1,2,3,1 / 2,0,3,0 / 2,0,1,1",
        "combination,dlt / 2,0 / Control,0 / 2,1 / 2,0 / 0,0 / 0,0 / 0,0 / 0,1",
        "Drug A,Drug B,dlt / control,,0 / a2,b1,0 / a2,b1,1 / a2,b1,0"
        + " / control,control,0" * 3
        + " / control,,1",
        "cohort,arm,combination,dlt / 1,active,2,0 / 1,control,2,0 / 1,active,2,1 / 1,active,2,0"
        + " / 2,control,,0" * 3
        + " / 2,control,,1",
    ],
)
def test_control_patients_join_their_cohort(text, randomised):
    assert read_cohorts(table(text), randomised) == cohorts((2, 3, 1, 1, 0), (0, 3, 0, 1, 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RANDOMISED + "1,3,0,1,", 'column "control_dlts": is blank'),
        (RANDOMISED + "1,3,0,,", 'column "control_patients": is blank'),
        ("combination,patients,dlts,control_patients / 1,3,0,1", 'no column "control_dlts"'),
        ("combination,patients,dlts,ctrl x,ctrl z / 1,3,0,1,1", "about the control"),
        ("arm,combination,dlt / A,1,0 / B,1,1", "does not say which arm is the control"),
    ],
)
def test_control_data_is_never_dropped(text, message, randomised):
    assert message in refusal(text, randomised)


def test_patients_in_any_order_within_cohorts_give_those_cohorts(randomised):
    rng = random.Random(5)
    for _ in range(30):
        rows = []
        expected = []
        for _ in range(rng.randint(1, 8)):
            arm = rng.randint(1, 2)
            outcomes = [rng.randint(0, 1) for _ in range(4)]
            patients = [f"{arm},{dlt}" for dlt in outcomes[:3]] + [f"control,{outcomes[3]}"]
            rows += rng.sample(patients, 4)
            expected.append((arm, 3, sum(outcomes[:3]), 1, outcomes[3]))
        text = "\n".join(["combination,dlt", *rows])
        assert read_cohorts(text, randomised) == cohorts(*expected)


def dated(*texts):
    """Return a table with a cohort for each of these dates."""
    return "combination;patients;dlts;date\n" + "".join(f"1;3;0;{text}\n" for text in texts)


@pytest.mark.parametrize(
    "texts",
    [
        ["2024-02-03"],
        ["2024/2/3 14:30"],
        ["2024-02-03T09:00:00Z"],
        ["20240203"],
        ["03.02.2024"],
        ["03FEB2024"],
        ["3-Feb-24"],
        ["Saturday, February 3rd, 2024"],
        ["03/02/2024", "25/02/2024"],
        ["2/3/24", "2/25/24"],
    ],
)
def test_dates(texts, plain):
    assert read_cohorts(dated(*texts), plain)[0].date == date(2024, 2, 3)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["03/02/2024"], "can mean 3 February 2024 or 2 March 2024"),
        (["13/01/2024", "01/14/2024", "03/02/2024"], 'row 4, column "date": "03/02/2024" can'),
        (["2024-02-30"], "is not a date"),
        (["45325"], "is not a date"),
    ],
)
def test_doubtful_dates_are_refused(texts, message, plain):
    assert message in refusal(dated(*texts), plain)


VISITS = "patient,Visit date,combination,dlt\n"


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param("1,01/02/2024,2,no / 1,02/01/2024,1,no", id="first dose"),
        pytest.param("1,01/02/2024,1,pending / 1,02/01/2024,1,no", id="latest outcome"),
        pytest.param("1,01/02/2024,2,yes / 1,02/01/2024,1,no", id="refused in one order"),
    ],
)
def test_visits_in_a_doubtful_order_are_refused_if_it_matters(rows, plain):
    assert refusal(VISITS + rows, plain) == (
        'row 2, column "Visit date": the order of the visits of patient "1" matters, but the day '
        "cannot be told from the month: write the dates as YYYY-MM-DD"
    )


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        pytest.param("1,01/02/2024,2,no / 1,02/01/2024,2,yes", (2, 1, 1), id="either order"),
        pytest.param("1,01/03/2024,2,no / 1,01/02/2024,1,no", (1, 1, 0), id="one order"),
        pytest.param("1,01/02/2024,2,no / 1,02/01/2024,1,no / 1,25/02/2024,2,no", (1, 1, 0)),
        pytest.param("1,01/02/2024,2,no / 1,02/01/2024,1,no / 1,02/25/2024,2,no", (2, 1, 0)),
    ],
)
def test_visits_are_read_if_their_order_is_clear_or_changes_nothing(rows, expected, plain):
    (cohort,) = read_cohorts(table(VISITS + rows), plain)
    assert (cohort.combination, cohort.patients, cohort.dlts) == expected


def test_the_words_of_a_heading_about_the_control_are_read_in_their_order(randomised):
    header = "combination,patients,dlts,No. patient control,control_dlts"
    assert read_cohorts(table(header + " / 2,3,1,1,0"), randomised) == cohorts((2, 3, 1, 1, 0))
    # "No DLTs" may be their number, or the patients who had none.
    header = "combination,patients,dlts,control_patients,No DLTs control"
    assert 'has no column "control_dlts"' in refusal(header + " / 2,3,1,1,0", randomised)


def test_mangled_text_is_read_or_refused(randomised):
    rng = random.Random(1)
    outcomes = set()
    for _ in range(400):
        text = list(RANDOMISED[:-1] + ",date,cohort\n1,3,0,1,0,2024-01-02,1\n2,3,1,1,0,,2\n")
        for _ in range(rng.randint(1, 3)):
            text[rng.randrange(40, len(text))] = rng.choice([*'",;\n\0 -.%e²٣0', "", "9" * 40])
        try:
            read = read_cohorts("".join(text), randomised)
            assert randomised.with_cohorts(read).conduct.cohorts == read
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
