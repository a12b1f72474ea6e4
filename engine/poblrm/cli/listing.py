"""The options that name a cohort file, and say how to read it."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from poblrm.cli.output import print_table, say
from poblrm.errors import InputError
from poblrm.project import Project
from poblrm.tables import (
    ENCODING,
    HIDDEN_ROWS,
    STRUCK_OUT,
    Choices,
    Reading,
    Topic,
    examine_cohorts,
    meanings_for,
)

_TOPICS: tuple[Topic, ...] = ("sheet", "encoding", "hidden-rows", "struck-out")


def add_listing(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("cohorts from a file")
    group.add_argument(
        "--cohorts",
        metavar="FILE",
        type=Path,
        help="a CSV or XLSX file to use in place of the project's cohorts",
    )
    group.add_argument(
        "--column",
        metavar="HEADING=MEANING",
        type=_pair,
        action="append",
        default=[],
        help='read a column as a standard heading, or "ignore" it (may be repeated)',
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet, if several could be meant")
    for question, words in (
        (HIDDEN_ROWS, "what to do with a workbook's hidden rows"),
        (STRUCK_OUT, "what to do with a workbook's struck-out text"),
        (ENCODING, "the code page of a file that is not Unicode, if it cannot be told"),
    ):
        group.add_argument(f"--{question.topic}", choices=list(question.options), help=words)


def read_listing(options: Namespace, project: Project) -> Reading | None:
    """None without `--cohorts`."""
    given = {topic: getattr(options, topic.replace("-", "_")) for topic in _TOPICS}
    choices = Choices(dict(options.column), {topic: to for topic, to in given.items() if to})
    if options.cohorts is None:
        if choices != Choices():
            raise InputError("the options on how to read a table need --cohorts FILE")
        return None
    reading = examine_cohorts(options.cohorts, project, choices)
    if reading.error and (hint := _hint(reading, project)):
        raise InputError(f"{reading.error.within('')}\n{hint}", reading.error.source)
    return reading.checked()


def print_reading(reading: Reading) -> None:
    say()
    print_table(("Column", "Read as"), reading.meanings.items(), "ll")
    for remark in reading.remarks:
        say(remark)


def _pair(text: str) -> tuple[str, str]:
    heading, _, meaning = text.rpartition("=")
    if not heading.strip() or not meaning.strip():
        raise ArgumentTypeError('must be HEADING=MEANING, such as "Number treated=patients"')
    return heading, meaning


def _hint(reading: Reading, project: Project) -> str:
    if question := reading.question:
        return f"Or answer with --{question.topic} and one of: {', '.join(question.options)}."
    doubtful = [each.name for each in reading.columns if not each.meaning]
    if not doubtful and "has no column" not in str(reading.error):
        return ""
    example, meanings = (*doubtful, "HEADING")[0], ", ".join(meanings_for(project.grid))
    return f'Answer with --column "{example}=MEANING". The meanings are: {meanings}.'
