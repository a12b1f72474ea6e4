import io

import openpyxl
import pytest

from support.projects import load


@pytest.fixture(scope="session")
def plain():
    """The paper's 3 x 3 trial, with made-up doses."""
    factors = [
        {"name": "Drug A", "levels": ["0.50", "1.5", "1000"], "unit": "µg"},
        {"name": "Drug B", "levels": ["10 mg", "20 mg", "30 mg"]},
    ]
    return load("paper").edit(grid={"factors": factors})


@pytest.fixture(scope="session")
def randomised():
    """Cohorts of three, and one control patient."""
    return load("paper-randomised")


@pytest.fixture
def saved(tmp_path):
    """Saves bytes, or a workbook, and gives the path."""

    def save(content):
        if isinstance(content, openpyxl.Workbook):
            buffer = io.BytesIO()
            content.save(buffer)
            content = buffer.getvalue()
        path = tmp_path / "table"
        path.write_bytes(content)
        return path

    return save
