"""Settles which column of a listing has which role, and whether a row is a patient or a cohort.

A *role* is the part that a column plays in the import: a name such as "dlts", or a `Level` for one
factor's doses. Each column first gets a guess of its own, with a *rank*. Of the columns that are
guessed to have one role, that with the highest rank is read. The user's choice outranks any guess.

A *doubt* is a reason not to go on until the user has said what a column means.

A *factor* is a drug or a schedule, known by its index in the grid. A heading's *ideas* stand for
sets of synonyms: "Subjects" and "Pts" both have the idea "patients".

A guess's rank is usually 0. It is higher for a surer heading, such as "Actual dose" or "Subject
ID", and lower for a weaker one, such as "Planned dose". `LAST_RESORT` is the lowest rank: that of a
column with the right heading but with no values, or the wrong kind.

In a row per cohort, the role "patients" counts those who are evaluable, and "treated" all who were
dosed. The role "patient" is one patient's identifier. A `Level` with `by_number` has the places of
the doses (1 for the lowest), and not their amounts.
"""

from typing import NamedTuple

from poblrm.tables.listings.columns.column import Column, columns_of
from poblrm.tables.listings.columns.listing_headings import ListingHeadings
from poblrm.tables.listings.columns.roles import LAST_RESORT, guess_role
from poblrm.tables.reading.cells import Cell, Row, number, quoted, squeezed
from poblrm.tables.reading.table import Table
from poblrm.tables.words.cell_words import is_control, outcome_of
from poblrm.tables.words.heading_roles import Guess
from poblrm.tables.words.meanings import IGNORE, Level, Role, meaning_of

_CHOSEN_RANK = 100
"""The rank of the user's choice. Any number would do that is above every guess's rank."""
_SAMPLE_VALUES = 5
"""How many of a column's values the user is shown. It affects only looks."""
_PATIENT_COUNTS = ("patients", "treated", "evaluable", "no_dlts")
"""The roles that count patients, in a row per cohort."""
_ROLES_WITH_SEVERAL_COLUMNS = ("note", "status", "date", "arm", "dose", "visit")
"""The roles whose columns do not compete: all are used, or one is picked later."""


class ColumnReading(NamedTuple):
    """What one column was read as, to show to the user."""

    name: str
    meaning: str | None
    """Its role as the user sees it, or None if the user has to say."""
    values: tuple[str, ...]
    """Its first few different values."""
    chosen: bool
    """Whether the user gave the meaning."""


class Layout:
    """A listing's columns with their roles, which later steps refine and then read.

    `"dlts" in layout` says whether a column has that role, and `layout["dlts"]` is that column.
    The second may be used only if the first is true.

    Attributes
    ----------
    table, columns
        The listing, and all of its columns.
    names
        The ways to write the grid's arms and levels.
    chosen
        The roles that the user gave, by column.
    guesses
        The role and rank of each column that has one, whether or not it is read.
    used
        The columns that are read, by role, with the best first.
    per_patient
        Whether a row is one patient. If not, it is a cohort's counts.
    """

    def __init__(self, table: Table, headings: ListingHeadings) -> None:
        self.table = table
        self.names = headings.names
        self.columns = columns_of(table, headings.reader)
        self.chosen: dict[Column, Role] = {}
        self.guesses: dict[Column, Guess] = {}
        self.used: dict[Role, list[Column]] = {}
        self._in_doubt: set[Column] = set()
        for column in self.columns:
            self._add_guess(column, headings.chosen_role(column.name))
        self.per_patient = self._is_per_patient()
        if self.per_patient:
            self._rename_guesses("dlts", "dlt")
        else:
            self._rename_guesses("dlt", "dlts")
            self._tell_evaluable_from_treated()
        for role in dict.fromkeys(guess.role for guess in self.guesses.values()):
            self._pick_column(role)

    def __contains__(self, role: Role) -> bool:
        return bool(self.used.get(role))

    def __getitem__(self, role: Role) -> Column:
        return self.used[role][0]

    def has_any(self, *roles: Role) -> bool:
        """Return whether a column has one of these roles."""
        return any(role in self for role in roles)

    def cell(self, row: Row, role: Role) -> Cell:
        """Return a row's cell for a role, or a blank one if no column has the role."""
        return row.cell(self[role].index) if role in self else Cell()

    def text(self, row: Row, role: Role) -> str:
        """Return the text of a row's cell for a role, or "" if no column has the role."""
        return self.cell(row, role).text

    def rank(self, role: Role) -> int:
        """Return the rank of the column that is read for a role. There must be one."""
        return self.guesses[self[role]].rank

    def role(self, column: Column) -> Role | None:
        """Return the role for which a column is read, or None if it is not read."""
        return next((role for role, columns in self.used.items() if column in columns), None)

    def level_role(self, factor: int) -> Level | None:
        """Return the role under which a factor's levels are read, or None if they are not."""
        for role in (Level(factor), Level(factor, by_number=True)):
            if role in self:
                return role
        return None

    @property
    def level_roles(self) -> list[Level]:
        """The role of each factor that has a column, in the grid's order."""
        roles = (self.level_role(factor) for factor in range(len(self.names.levels)))
        return [role for role in roles if role is not None]

    @property
    def has_every_factor(self) -> bool:
        """Whether each factor has a column."""
        return len(self.level_roles) == len(self.names.levels)

    @property
    def dose_roles(self) -> list[Role]:
        """The roles that say what was given: "combination" if it is read, then each factor's."""
        roles: list[Role] = ["combination"] if "combination" in self else []
        roles.extend(self.level_roles)
        return roles

    def doses_by_row(self) -> list[object]:
        """Return for each row a value that is equal in rows whose doses are written alike."""
        roles = self.dose_roles
        return [tuple(self.text(row, role) for role in roles) for row in self.table.rows]

    def assign(self, column: Column, role: Role) -> None:
        """Make this the one column that is read for a role. It keeps its rank."""
        self.used[role] = [column]
        self.guesses[column] = Guess(role, self.guesses[column].rank)

    def release(self, role: Role) -> list[Column]:
        """Stop reading a role, and return the columns that had it."""
        return self.used.pop(role, [])

    def ask(self, column: Column, doubt: str) -> None:
        """Add a doubt to the table's problems, so that the user says what the column means.

        A column raises one doubt at most, and none once the user has given it a meaning.
        """
        if self.table.header and column not in self._in_doubt and column not in self.chosen:
            self._in_doubt.add(column)
            cause = f"{doubt}: say what the column means, or that it is to be ignored"
            self.table.add_problem(self.table.header, cause, column.index)

    def readings(self) -> tuple[ColumnReading, ...]:
        """Return what each column was read as."""
        return tuple(
            ColumnReading(
                name=column.name,
                meaning=self._meaning(column),
                values=tuple(column.values[:_SAMPLE_VALUES]),
                chosen=column in self.chosen,
            )
            for column in self.columns
        )

    def _meaning(self, column: Column) -> str | None:
        """Return the column's role as the user sees it, or None if it is in doubt."""
        if column in self._in_doubt:
            return None
        if column in self.chosen:
            return meaning_of(self.chosen[column], self.names.grid)
        role = self.role(column) or IGNORE
        if role == "treated" and not self.per_patient:
            # With no other count of patients, all those treated are taken as evaluable.
            others = self.has_any("patients", "not_evaluable", "pending") or self._has_fractions()
            if not others:
                role = "patients"
        return meaning_of(role, self.names.grid)

    def _add_guess(self, column: Column, chosen_role: Role | None) -> None:
        """Record the user's choice for a column, or else a guess from its heading and values."""
        guess: Guess | None
        if chosen_role is None:
            guess = guess_role(column, self.names)
        else:
            self.chosen[column] = chosen_role
            guess = Guess(chosen_role, _CHOSEN_RANK)
        if guess and guess.role != IGNORE:
            self.guesses[column] = guess

    def _candidates(self, *roles: Role) -> list[Column]:
        """Return the columns that are guessed to have one of these roles, the best first."""
        columns = [column for column, guess in self.guesses.items() if guess.role in roles]
        return sorted(columns, key=lambda column: -self.guesses[column].rank)

    def _best_candidate(self, role: Role) -> Column | None:
        """Return the column with the highest rank for a role, or None if none is guessed."""
        return next(iter(self._candidates(role)), None)

    def _has_fractions(self) -> bool:
        """Return whether the DLTs come with their patients, as in "1/3"."""
        dlts = self._best_candidate("dlts")
        return dlts is not None and dlts.is_fraction

    def _is_per_patient(self) -> bool:
        """Return whether a row is one patient. The surest signs are looked at first."""
        chosen_roles = set(self.chosen.values())
        if "patients" in chosen_roles:
            return False
        if "dlt" in chosen_roles:
            return True
        if self._has_fractions():
            return False
        dlts = self._best_candidate("dlts")
        counts = [column for column in self._candidates(*_PATIENT_COUNTS) if column.is_whole]
        has_several_dlts = dlts is not None and max(dlts.numbers, default=0) > 1
        # A column of identifiers means a row per patient, unless the rows also count patients and
        # some row has more than one DLT.
        if self._names_single_patients() and not (counts and has_several_dlts):
            return True
        # A column such as "Evaluable" with only 1s and 0s may be a yes or no, and not a count.
        if any(self.guesses[each].role == "patients" or max(each.numbers) > 1 for each in counts):
            return False
        if dlts and dlts.mostly(lambda text: outcome_of(text) and number(text) is None):
            return True  # Outcomes in words, such as "yes" and "no".
        # A heading in the plural or with a word for counting, such as "DLTs" or "No. with DLT", is
        # that of a cohort's count.
        if dlts and (
            dlts.heading.has_idea("patients", "number", "count")
            or dlts.heading.has_word("dlts", "toxicities")
        ):
            return False
        return not self._candidates("patients")

    def _names_single_patients(self) -> bool:
        """Return whether a column plainly identifies patients, with no lists such as "1, 2, 3"."""
        # A rank above 0 takes a heading such as "Subject". A bare "ID" may only number the rows.
        identifiers = [each for each in self._candidates("patient") if self.guesses[each].rank > 0]
        has_lists = any("," in text or ";" in text for each in identifiers for text in each.values)
        return bool(identifiers) and not has_lists

    def _rename_guesses(self, old: Role, new: Role) -> None:
        """Change one guessed role to another.

        "DLT" heads a count ("dlts") in a row per cohort, and an outcome ("dlt") in one per patient.
        """
        for column in self._candidates(old):
            self.guesses[column] = Guess(new, self.guesses[column].rank)

    def _tell_evaluable_from_treated(self) -> None:
        """In a row per cohort, give the role "patients" to the count of those who are evaluable.

        Beside such a count, a plain "N" or "Patients" counts all who were treated.
        """
        if self._has_fractions() or self._candidates("evaluable"):
            for column in self._candidates("patients"):
                if column not in self.chosen:
                    # It ranks below a column that is headed "Treated" or "Enrolled".
                    self.guesses[column] = Guess("treated", min(self.guesses[column].rank, 0) - 1)
        for column in self._candidates("evaluable"):
            if not column.is_worded_flag:
                self.guesses[column] = Guess("patients", self.guesses[column].rank)
        controls = self._candidates("control_patients")
        if controls and controls[0].heading.has_idea("evaluable"):
            for column in controls[1:]:
                if not column.heading.has_idea("evaluable"):
                    self.guesses[column] = Guess("control_treated", -1)

    def _pick_column(self, role: Role) -> None:
        """Use the best column for a role, and ask about any of equal rank that disagrees."""
        if isinstance(role, Level):
            # A factor's doses compete with its levels' numbers.
            best, *rivals = self._candidates(Level(role.factor), Level(role.factor, by_number=True))
        else:
            best, *rivals = self._candidates(role)
        # The best column for this factor may be of the other kind, and is then picked under that
        # role.
        if self.guesses[best].role != role:
            return
        if role in _ROLES_WITH_SEVERAL_COLUMNS:
            self.used[role] = [best, *rivals]
            return
        rank = self.guesses[best].rank
        if role == "evaluable" and self.per_patient and rank <= LAST_RESORT:
            return  # An empty column says nothing of who is evaluable.
        self.used[role] = [best]
        if role in ("patient", "site") or rank <= LAST_RESORT:
            return  # A patient or a site may well have two identifiers.
        for rival in rivals:
            if self.guesses[rival].rank == rank and not self._agree(best, rival):
                doubt = f"means the same as {quoted(best.name)}, but has other values"
                if rival in self.chosen and self.table.header:
                    self.table.add_problem(self.table.header, f"{doubt}: ignore one", rival.index)
                else:
                    self.ask(rival, doubt)

    def _agree(self, one: Column, other: Column) -> bool:
        """Return whether two columns with one role say the same, however they write it."""
        one_values = [self._comparable(one, cell) for cell in one.cells]
        other_values = [self._comparable(other, cell) for cell in other.cells]
        if self.guesses[one].role == "cohort":
            # Their labels may differ, so long as they group the rows alike.
            return one.determines(other_values) and other.determines(one_values)
        return one_values == other_values

    def _comparable(self, column: Column, cell: Cell) -> object:
        """Return what a cell means, so that "Y" equals "1", and "200 mg" equals "200"."""
        role = self.guesses[column].role
        value = number(cell.text)
        if isinstance(role, Level) and not is_control(cell.text):
            if role.by_number and value:
                # `matches` gives a list of levels' indices from 0, so a level's number is put
                # likewise.
                return [value - 1]
            return self.names.levels[role.factor].matches(cell)
        if role == "combination":
            return self.names.find(cell.text)
        if outcome := outcome_of(cell.text):
            return outcome
        return squeezed(cell.text) if value is None else value
