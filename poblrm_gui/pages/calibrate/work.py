"""What the page asks of a worker. The computing engine is imported only there."""

from collections.abc import Generator

from poblrm.calibration.findings import Findings
from poblrm.calibration.steps import Step
from poblrm.calibration.tradeoff_table import Over, TradeOff
from poblrm.project.project import Project
from poblrm.project.searches import Run, Search


def search(project: Project, search: Search) -> Generator[object, None, Findings]:
    from poblrm.calibration.run import calibrate

    return calibrate(project, search)


def score(project: Project, search: Search, over: Over) -> Generator[object, None, TradeOff]:
    from poblrm.calibration.tradeoffs import trade_off

    return trade_off(project, search, over)


def replay(project: Project, run: Run) -> list[Step]:
    from poblrm.calibration.run import steps_of

    return steps_of(project, run)


def measure(project: Project, search: Search) -> Generator[object, None, float]:
    from poblrm.calibration.timing import expected_seconds

    return expected_seconds(project, search)
