"""The manual's signatures and the docstrings' examples agree with the code."""

import doctest
import inspect
import re
from inspect import Parameter

import pandas as pd
import pytest

import poblrm
from poblrm.api import functions, project
from poblrm_resources import MANUAL

PAGE = (MANUAL / "api.md").read_text(encoding="utf-8")
SIGNATURES = re.findall(r"`(\w+)\(([^`]*)\)`", PAGE)
FUNCTIONS = [name for name in poblrm.__all__ if inspect.isfunction(getattr(poblrm, name))]
METHODS = [name for name in vars(poblrm.Project) if not name.startswith("_")]


def parameters_in_code(name):
    if name in METHODS:
        return list(inspect.signature(getattr(poblrm.Project, name)).parameters.values())[1:]
    return list(inspect.signature(getattr(poblrm, name)).parameters.values())


def parameters_in_manual(text):
    function = eval(f"lambda {text.removesuffix(', ...')}: None")
    return list(inspect.signature(function).parameters.values())


def test_the_manual_shows_a_signature_for_every_function_and_method():
    assert {name for name, _ in SIGNATURES} == {*FUNCTIONS, *METHODS}


@pytest.mark.parametrize(("name", "text"), SIGNATURES)
def test_a_signature_in_the_manual_is_that_of_the_code(name, text):
    shown = parameters_in_manual(text)
    shown_names = [each.name for each in shown]
    # The manual may leave a keyword that has a default to its prose.
    expected = [
        each.replace(annotation=Parameter.empty)
        for each in parameters_in_code(name)
        if each.name in shown_names
        or each.kind != Parameter.KEYWORD_ONLY
        or each.default is Parameter.empty
    ]
    assert shown == expected


def test_with_cohorts_takes_columns_by_position():
    table = pd.DataFrame({"combination": [1, 2], "Anzahl": [3, 4], "dlts": [0, 1]})
    begun = poblrm.new().with_cohorts(table, {"Anzahl": "patients"})
    assert [each["patients"] for each in begun.to_dict()["conduct"]["cohorts"]] == [3, 4]


@pytest.mark.parametrize("module", [project, functions])
def test_the_examples_in_the_docstrings(module):
    outcome = doctest.testmod(module)
    assert outcome.failed == 0
    assert outcome.attempted > 0
