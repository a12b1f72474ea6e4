import pytest

from poblrm.editing.grid_edits import add_level, rename_level
from poblrm.errors import InputError
from poblrm.grid.grid import Factor, Grid
from poblrm.grid.level_amounts import index_for_level
from poblrm.project.warnings import project_warnings
from support.grids import make_project


def project(levels, unit="", name="Drug"):
    factor = {"name": name, "levels": levels.split("|"), "unit": unit}
    return make_project(Grid.parse({"factors": [factor]}))


@pytest.mark.parametrize(
    ("levels", "unit", "typed", "expected"),
    [
        ("100|200", "", "50", "50|100|200"),
        ("100 mg|200 mg", "", "150mg", "100 mg|150mg|200 mg"),
        ("100|200", "mg", "150 mg", "100|150|200"),
        ("500|1,500", "", "1,000", "500|1,000|1,500"),
        ("0,125|1", "", ".5", "0,125|.5|1"),
        ("Level 0|Level 1", "", "Level -1", "Level -1|Level 0|Level 1"),
        ("Q4W|Q2W", "", "Q3W", "Q4W|Q3W|Q2W"),
        ("500 mg|750 mg", "", "1 g", "500 mg|750 mg|1 g"),
        ("low|high", "", "5", "low|high|5"),
    ],
)
def test_a_new_level_goes_where_its_number_belongs(levels, unit, typed, expected):
    grown = add_level(project(levels, unit), 0, typed).project
    assert "|".join(grown.grid.factors[0].levels) == expected


def test_a_unit_is_not_said_twice():
    assert rename_level(project("1|2", "mg"), 0, 1, "20mg").project.grid.label(2) == "Drug 20 mg"


@pytest.mark.parametrize(
    ("levels", "unit", "pair"),
    [
        ("100|2|3", "mg", "100 mg to be less toxic than 2 mg"),
        ("200|100", "mg per day", "200 mg per day to be less toxic than 100 mg per day"),
        ("5 mg|20 mg|10 mg", "", "20 mg to be less toxic than 10 mg"),
        ("21|7|14", "days", "21 days to be less toxic than 7 days"),
    ],
)
def test_levels_out_of_order_get_a_warning(levels, unit, pair):
    (warning,) = project_warnings(project(levels, unit))
    assert str(warning).startswith(f"grid.factors[0].levels: the grid takes Drug {pair}")


@pytest.mark.parametrize(
    "sound",
    [
        ("21|14|7", "days"),
        ("Every 3 weeks|Every 2 weeks",),
        ("12-hourly|8-hourly",),
        ("3|2", "", "Dosing interval"),
        ("750 mg|1 g",),
        ("DL-1|DL-2",),
        ("5 on, 9 off|10 on, 4 off",),
    ],
)
def test_intervals_and_unlike_labels_get_none(sound):
    assert project_warnings(project(*sound)) == []


@pytest.mark.parametrize(
    ("levels", "label", "place"),
    [
        (["250", "500"], "1.000", 2),
        (["500", "1.000", "2.000"], "1500", 2),
        (["0.5", "2.5"], "1.125", 1),
        (["1", "2"], "1.500", 1),
        (["0,5", "2,5"], "1,125", 1),
    ],
)
def test_a_point_may_separate_thousands(levels, label, place):
    assert index_for_level(Factor(name="A", levels=levels), label) == place


def test_the_limit_on_cells_left_out_is_that_of_version_1():
    factors = [
        {"name": name, "levels": [*map(str, range(n))]} for name, n in (("A", 100), ("B", 11))
    ]
    left_out = [[str(a), str(b)] for a in range(100) for b in range(1, 11)]
    assert Grid.parse({"factors": factors, "left_out": left_out}).size == 100
    with pytest.raises(InputError, match=r"left_out: .*1,000"):
        Grid.parse({"factors": factors, "left_out": [*left_out, ["0", "0"]]})
