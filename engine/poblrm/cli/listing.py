"""The options that name a listing of cohorts, and say how to read it.

`recommend` and `pathways` share them. Where the window would ask the user about a column or a
sheet, a command fails, and its message names the option that gives the answer.

A *listing* is a table of patients or cohorts, from the trial's database or a spreadsheet.
"""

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
"""The questions that a file can raise. Each is answered by the option of the same name."""


def add_listing(parser: ArgumentParser) -> None:
    """Add `--cohorts` to a command, with the options on how to read that file."""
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
        type=_heading_and_meaning,
        action="append",
        default=[],
        help='read a column as a standard heading, or "ignore" it (may be repeated)',
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet, if several could be meant")
    for question, help_text in (
        (HIDDEN_ROWS, "what to do with a workbook's hidden rows"),
        (STRUCK_OUT, "what to do with a workbook's struck-out text"),
        (ENCODING, "the code page of a file that is not Unicode, if it cannot be told"),
    ):
        group.add_argument(f"--{question.topic}", choices=list(question.options), help=help_text)


def read_listing(options: Namespace, project: Project) -> Reading | None:
    """Return what was read from the `--cohorts` file, or None without that option.

    Raise `InputError` if the file cannot be read, with a hint if another option would help.
    """
    choices = _choices(options)
    if options.cohorts is None:
        if choices.columns or choices.answers:
            raise InputError("the options on how to read a table need --cohorts FILE")
        return None
    reading = examine_cohorts(options.cohorts, project, choices)
    if reading.error is None:
        return reading
    hint = _hint(reading, project)
    if not hint:
        raise reading.error
    without_file_name = reading.error.within("")
    raise InputError(f"{without_file_name}\n{hint}", reading.error.source)


def print_reading(reading: Reading) -> None:
    """Print what each column was read as, and any remarks, such as on rows that were left out."""
    say()
    print_table(("Column", "Read as"), reading.meanings.items(), "ll")
    for remark in reading.remarks:
        say(remark)


def _choices(options: Namespace) -> Choices:
    """Return what the options say about how to read the file."""
    answers: dict[Topic, str] = {}
    for topic in _TOPICS:
        answer = getattr(options, topic.replace("-", "_"))
        if answer:
            answers[topic] = answer
    return Choices(columns=dict(options.column), answers=answers)


def _heading_and_meaning(text: str) -> tuple[str, str]:
    """Return the two sides of a `--column` option. The heading may itself have an equals sign."""
    heading, _, meaning = text.rpartition("=")
    if not heading.strip() or not meaning.strip():
        raise ArgumentTypeError('must be HEADING=MEANING, such as "Number treated=patients"')
    return heading, meaning


def _hint(reading: Reading, project: Project) -> str:
    """Return a sentence on the option that would get past the reading's error, or "" if none."""
    if question := reading.question:
        return f"Or answer with --{question.topic} and one of: {', '.join(question.options)}."
    # Naming a column helps if one was not understood, or if the error says that one is missing.
    in_doubt = [column.name for column in reading.columns if not column.meaning]
    if not in_doubt and "has no column" not in str(reading.error):
        return ""
    heading = in_doubt[0] if in_doubt else "HEADING"
    meanings = ", ".join(meanings_for(project.grid))
    return f'Answer with --column "{heading}=MEANING". The meanings are: {meanings}.'
