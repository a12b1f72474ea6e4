"""Made-up scenarios, in and out."""

import random

import pytest

from poblrm.errors import InputError
from poblrm.tables.export.writing import table_text
from poblrm.tables.reading.cells import parse_proportion
from poblrm.tables.scenarios.scenario_file import (
    parse_scenarios,
    read_scenarios,
    scenario_table,
    write_scenarios,
)

TOXICITY = (0.01, 0.07, 0.29, 0.1, 0.3, 0.4, 0.3, 0.5, 0.57)
VALUES = ",".join(map(str, TOXICITY))
PERCENT = "1,7,29,10,30,40,30,50,57"
ARMS = "1,2,3,4,5,6,7,8,9"
NAMES = [
    "=1+1",
    "'=quoted",
    "-5",
    "@x",
    'a, "b"; c',
    "007",
    "1.50",
    "Ünï 試",
    "two\nlines",
    "#N/A",
    "Mean",
    "1/3",
]


@pytest.mark.parametrize("text", ["0.07", "0,07", ".07", "7%", " 7,0\u00a0% ", "7E-2"])
def test_a_proportion(text):
    assert parse_proportion(text) == 0.07


@pytest.mark.parametrize("text", ["", "30", "101%", "-0.1", "nan", "inf", "0.1.2", "1e999", "1_0%"])
def test_not_a_proportion(text):
    with pytest.raises(InputError, match="%"):
        parse_proportion(text)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (f"name,{ARMS}\nLow,{VALUES}", "Low"),
        (f"Scenarios, 2024\n\nScenario,{ARMS},comment\nLow,{PERCENT},x", "Low"),
        (f",d{ARMS.replace(',', ',d')}\nLow,{VALUES}", "Low"),
        (f"{ARMS[::-1]},name\n{','.join(map(str, TOXICITY[::-1]))},Low", "Low"),
        (f"{ARMS}\n{VALUES}", "Scenario 1"),
        (VALUES, "Scenario 1"),
        (VALUES.replace(",", " ").replace(".", ","), "Scenario 1"),
        (VALUES.replace(",", "\t").replace(".", ",") + "\r\n", "Scenario 1"),
        (PERCENT.replace(",", "%\t") + "%", "Scenario 1"),
        (f"Low,{PERCENT}".replace(",", "\t"), "Low"),
        (f"1,{VALUES}", "1"),
        (f'"",V{ARMS.replace(",", ",V")}\n"1",{VALUES}', "1"),
        (f'"","name",X{ARMS.replace(",", ",X")}\n"1","Low",{VALUES}', "Low"),
        (f'"","Shape",{ARMS}\n"1","Low",{VALUES}', "Low"),
        (f'"d{ARMS.replace(",", chr(34) + "," + chr(34) + "d")}"\n"Low",{VALUES}', "Low"),
        (f'"1","Low",{VALUES}', "Low"),
        (f"name,{ARMS}\nLow,{VALUES}\n\nMade up for the protocol", "Low"),
        ("Combination,Low\n" + "\n".join(f"{at},{p}" for at, p in enumerate(TOXICITY, 1)), "Low"),
        (
            "scenario,Drug B,Drug A,p_tox\n"
            + "\n".join(
                f"Low,{at // 3 + 1}0,{(0.5, 1.5, 1000)[at % 3]},{p}"
                for at, p in enumerate(TOXICITY)
            ),
            "Low",
        ),
    ],
)
def test_forms_of_one_scenario(text, name, plain):
    (scenario,) = parse_scenarios(text, plain)
    assert (scenario.name, scenario.toxicity, scenario.correct) == (name, TOXICITY, None)


def test_a_heading_can_say_that_values_under_one_are_percentages_too(plain):
    header = ",".join(f"{arm} (%)" for arm in range(1, 10))
    (scenario,) = parse_scenarios(f"{header},Correct answer\n0.5{PERCENT[1:]},3", plain)
    assert (scenario.toxicity, scenario.correct) == ((0.005, *TOXICITY[1:]), (3,))
    assert parse_scenarios(f"{header}\n{VALUES}", plain)[0].toxicity == TOXICITY


def test_pasted_scenarios_get_names_that_the_project_lacks(plain):
    project = plain.edit(scenarios=parse_scenarios(VALUES, plain))
    added = parse_scenarios(f"{VALUES}\n{VALUES}", project)
    assert [each.name for each in added] == ["Scenario 2", "Scenario 3"]


def test_a_long_name_does_not_make_a_footnote(plain):
    values = PERCENT.replace(",", "%,") + "%"
    assert len(parse_scenarios(f"Low,{values}\nAll far too toxic,{values}", plain)) == 2


def test_a_row_of_means_is_not_a_scenario(plain):
    rows = [f"{name}{f',{value}' * 9}" for name, value in [("A", 0.1), ("B", 0.25), ("Mean", 0.18)]]
    scenarios = parse_scenarios("\n".join([f"name,{ARMS}", *rows]), plain)
    assert [each.name for each in scenarios] == ["A", "B"]


def test_control_and_correct(randomised):
    text = f"name,{ARMS},Control,correct\nA,{VALUES},0.5%,control 5\nB,{VALUES},0,Stop"
    read = [(each.control, each.correct) for each in parse_scenarios(text, randomised)]
    assert read == [(0.005, (0, 5)), (0.0, ())]


def test_with_no_header_the_control_comes_first(randomised):
    assert parse_scenarios(f"0.005,{VALUES}", randomised)[0].control == 0.005
    with pytest.raises(InputError, match="put the control first"):
        parse_scenarios(f"{VALUES},0.005", randomised)
    with pytest.raises(InputError, match="9 columns of values for the control and 9"):
        parse_scenarios(VALUES, randomised)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "is empty"),
        (f"0.005,{VALUES}", "row 1: has 10 columns of values for 9 combinations"),
        (f"{VALUES}\n{VALUES[:-4]}", "row 2, column 9: is blank"),
        (f"{VALUES[:-4]}57", "row 1, column 9: .*write 57% for a percentage"),
        (f"name,{ARMS[:-2]}\nA,{VALUES[:-5]}", "row 1: has no column for 9"),
        (f"name,{ARMS},10\nA,{VALUES},0.9", "there is no combination 10"),
        (f"control,{ARMS}\n0,{VALUES}", 'column "control": the trial has no control arm'),
        (f"name,{ARMS},9\nA,{VALUES},0.9", "repeats an earlier column"),
        (f"A,{VALUES}\nB,{VALUES}\nMean{',0.5' * 9}", "row 3: is named like a summary"),
        (f"name,{ARMS},True MTD\nA,{VALUES},9", '"True MTD": is not the closest to the target'),
        (f"Combination,{ARMS}" + "".join(f"\n{at},{VALUES}" for at in range(1, 10)), "could list"),
        ("scenario,combination,toxicity\nA,1,0.1\n,2,", "row 3: has no scenario's name and no tox"),
        (f"A,{VALUES}\na,{VALUES}", 'row 2: two scenarios are named "a"'),
        (f"{'A' * 201},{VALUES}", "row 1: name: must be at most 200"),
        (f"{ARMS},correct\n{VALUES},12", 'row 2, column "correct": there is no combination 12'),
        (f"{ARMS},correct\n{VALUES},3.5", 'row 2, column "correct": must be numbers'),
        pytest.param(f"{VALUES}\n" * 1001, "row 1001: is past the limit of 1,000", id="long"),
    ],
)
def test_refusals(text, message, plain):
    with pytest.raises(InputError, match=message):
        parse_scenarios(text, plain)


@pytest.mark.parametrize("route", ["out.csv", "out.xlsx", "clipboard"])
@pytest.mark.parametrize("trial", ["plain", "randomised"])
def test_export_then_import_is_the_identity(route, trial, request, tmp_path):
    project = request.getfixturevalue(trial)
    rng = random.Random(3)
    scenarios = [
        {
            "name": name,
            "toxicity": [0.0, 1e-7, *(rng.random() for _ in range(6)), 1.0],
            "control": rng.random() if project.trial.control else None,
            "correct": [None, [], [5], [7, project.arms[0]]][index % 4],
        }
        for index, name in enumerate(NAMES)
    ]
    project = project.edit(scenarios=scenarios)
    if route == "clipboard":
        read = parse_scenarios(table_text(scenario_table(project)), project)
    else:
        write_scenarios(project, tmp_path / route)
        read = read_scenarios(tmp_path / route, project)
    assert read == project.scenarios
