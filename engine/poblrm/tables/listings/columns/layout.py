"""Settles what every column of a listing means, and whether a row is a patient or a cohort."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from poblrm.tables.listings.columns.column import Column, columns_of
from poblrm.tables.listings.columns.roles import LAST_RESORT, role_by_values
from poblrm.tables.reading.cells import Cell, Row, number, quoted, squeezed
from poblrm.tables.reading.table import Table
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.cell_words import is_control, outcome
from poblrm.tables.words.headings import HeadingReader
from poblrm.tables.words.meanings import IGNORE, Guess, Level, Role, guess, meaning_of, role_of

_CHOSEN = 100
_COUNTS = ("patients", "treated", "evaluable", "no_dlts")
_SEVERAL = ("note", "status", "date", "arm", "dose", "visit")
"""Roles whose columns do not compete: all are used, or one is picked later."""


class ColumnReading(NamedTuple):
    name: str
    meaning: str | None
    """None if the user has to say."""
    values: tuple[str, ...]
    """The first few that differ."""
    chosen: bool


class ListingHeadings:
    """Tells a listing's header from the rows around it."""

    def __init__(self, names: ArmNames, chosen: Mapping[str, str], history: bool = False) -> None:
        self.names, self.read = names, HeadingReader(names.levels)
        self.chosen = {
            squeezed(key): role_of(to, names.grid, history) for key, to in chosen.items()
        }

    def is_header(self, headings: Sequence[str]) -> bool:
        roles = {self._role(text) for text in headings if text} - {None, IGNORE}
        if len(roles) < 3 and any(number(text) is not None for text in headings):
            return False
        doses = any(isinstance(role, Level) for role in roles) or roles & {
            "combination",
            "arm",
            "dose",
        }
        outcomes = roles & {"dlt", "dlts", "patients", "status"} or "paramcd" in map(
            squeezed, headings
        )
        return bool(doses and outcomes) or len(roles) > 3

    def joins(self, top: str, under: str, guessed: bool) -> bool:
        if self._role(f"{top} {under}") or not self._role(under) or self.read(top).has("? aside"):
            return True
        return self.qualifies(top) and not guessed

    def qualifies(self, heading: str) -> bool:
        found = self.read(heading)
        return found.has("control actual planned evaluable") and not found.has("? aside study date")

    def _role(self, text: str) -> Role | None:
        found = guess(self.read(text))
        return self.chosen.get(squeezed(text), found.role if found else None)


class Layout:
    def __init__(self, table: Table, headings: ListingHeadings) -> None:
        self.table, self.names = table, headings.names
        self.columns = columns_of(table, headings.read)
        self.chosen = {
            column: role
            for column in self.columns
            if (role := headings.chosen.get(squeezed(column.name))) is not None
        }
        self.guesses = {
            column: found
            for column in self.columns
            if (found := self._guess(column)) and found.role != IGNORE
        }
        self.asked: set[Column] = set()
        self.used: dict[Role, list[Column]] = {}
        self.per_patient = self._is_per_patient()
        self._name_counts()
        for role in dict.fromkeys(found.role for found in self.guesses.values()):
            self._settle(role)

    def __contains__(self, role: Role) -> bool:
        return bool(self.used.get(role))

    def __getitem__(self, role: Role) -> Column:
        return self.used[role][0]

    def cell(self, row: Row, role: Role) -> Cell:
        return row.cell(self[role].index) if role in self else Cell()

    def rank(self, role: Role) -> int:
        return self.guesses[self[role]].rank

    def level(self, factor: int) -> Level | None:
        return next((role for role in (Level(factor), Level(factor, True)) if role in self), None)

    @property
    def dose_roles(self) -> list[Role]:
        roles: list[Role | None] = ["combination", *map(self.level, range(len(self.names.levels)))]
        return [role for role in roles if role and role in self]

    def role(self, column: Column) -> Role | None:
        return next((role for role, columns in self.used.items() if column in columns), None)

    def assign(self, column: Column, role: Role) -> None:
        self.used[role] = [column]
        self.guesses[column] = Guess(role, self.guesses[column].rank)

    def ask(self, column: Column, doubt: str) -> None:
        """A column that the user has given a meaning raises no doubts."""
        if self.table.header and column not in self.asked and column not in self.chosen:
            self.asked.add(column)
            cause = f"{doubt}: say what the column means, or that it is to be ignored"
            self.table.note(self.table.header, cause, column.index)

    def readings(self) -> tuple[ColumnReading, ...]:
        return tuple(
            ColumnReading(each.name, self._meaning(each), (*each.values[:5],), each in self.chosen)
            for each in self.columns
        )

    def _meaning(self, column: Column) -> str | None:
        role = self.chosen.get(column) or self.role(column) or IGNORE
        if role == "treated" and not (self.per_patient or column in self.chosen):
            others = ("patients", "not_evaluable", "pending")
            alone = not (any(each in self for each in others) or self._has_fractions())
            role = "patients" if alone else role
        return None if column in self.asked else meaning_of(role, self.names.grid)

    def _guess(self, column: Column) -> Guess | None:
        if column in self.chosen:
            return Guess(self.chosen[column], _CHOSEN)
        return role_by_values(column, self.names)

    def _candidates(self, *roles: Role) -> list[Column]:
        found = [column for column, each in self.guesses.items() if each.role in roles]
        return sorted(found, key=lambda column: -self.guesses[column].rank)

    def _has_fractions(self) -> bool:
        return any(column.is_fraction for column in self._candidates("dlts")[:1])

    def _is_per_patient(self) -> bool:
        said = set(self.chosen.values())
        if said & {"dlt", "patients"} or self._has_fractions():
            return "dlt" in said and "patients" not in said
        dlts = self._candidates("dlts")[:1]
        counted = [each for each in self._candidates(*_COUNTS) if each.is_whole]
        named = [each for each in self._candidates("patient") if self.guesses[each].rank > 0]
        listed = any(each.any(lambda text: set(text) & set(",;")) for each in named)
        if (
            named
            and not listed
            and not (counted and any(max(d.numbers, default=0) > 1 for d in dlts))
        ):
            return True
        if any(self.guesses[each].role == "patients" or max(each.numbers) > 1 for each in counted):
            return False
        if any(each.mostly(lambda text: outcome(text) and number(text) is None) for each in dlts):
            return True
        plural = any(
            each.heading.has("patients number count")
            or {"dlts", "toxicities"} & {*each.heading.words}
            for each in dlts
        )
        return not (plural or self._candidates("patients"))

    def _name_counts(self) -> None:
        """One heading is a count in a row per cohort, and a yes or no in a row per patient."""
        for column, (role, rank) in list(self.guesses.items()):
            if self.per_patient and role == "dlts":
                self.guesses[column] = Guess("dlt", rank)
            elif not self.per_patient and role == "dlt":
                self.guesses[column] = Guess("dlts", rank)
        if self.per_patient:
            return
        if self._has_fractions() or self._candidates("evaluable"):
            for column in set(self._candidates("patients")) - set(self.chosen):
                self.guesses[column] = Guess("treated", min(self.guesses[column].rank, 0) - 1)
        for column in self._candidates("evaluable"):
            if not column.is_flag or column.is_whole:
                self.guesses[column] = Guess("patients", self.guesses[column].rank)
        controls = self._candidates("control_patients")
        for column in controls[1:] if controls and controls[0].heading.has("evaluable") else ():
            if not column.heading.has("evaluable"):
                self.guesses[column] = Guess("control_treated", -1)

    def _settle(self, role: Role) -> None:
        rivals = [role]
        if isinstance(role, Level):
            rivals = [role._replace(by_number=each) for each in (False, True)]
        best, *others = self._candidates(*rivals)
        if self.guesses[best].role != role:
            return
        rank = self.guesses[best].rank
        if role in _SEVERAL:
            self.used[role] = [best, *others]
            return
        if rank > LAST_RESORT or role != "evaluable" or not self.per_patient:
            self.used[role] = [best]
        for other in others if role not in ("patient", "site") else ():
            if self.guesses[other].rank == rank > LAST_RESORT and not self._agree(best, other):
                cause = f"means the same as {quoted(best.name)}, but has other values"
                if other in self.chosen and self.table.header:
                    self.table.note(self.table.header, f"{cause}: ignore one", other.index)
                self.ask(other, cause)

    def _agree(self, one: Column, other: Column) -> bool:
        plain = [[self._plain(each, cell) for cell in each.cells] for each in (one, other)]
        if self.guesses[one].role == "cohort":
            return one.determines(plain[1]) and other.determines(plain[0])
        return plain[0] == plain[1]

    def _plain(self, column: Column, cell: Cell) -> object:
        role, value = self.guesses[column].role, number(cell.text)
        if isinstance(role, Level) and not is_control(cell.text):
            levels = self.names.levels[role.factor]
            return [value - 1] if role.by_number and value else levels.matches(cell)
        if role == "combination":
            return self.names.find(cell.text)
        return outcome(cell.text) or (squeezed(cell.text) if value is None else value)
