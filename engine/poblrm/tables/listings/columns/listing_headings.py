"""Tells a listing's header from the rows around it, by the roles that its headings suggest.

A *role* is the part that a column plays in the import, such as "dlts", or a `Level` for one
factor's doses. The table reader asks these questions while it looks for the header.

A heading's *ideas* stand for sets of synonyms: "Subjects" and "Pts" both have the idea "patients".
The idea "unrelated" covers age, sex and the like, and "unknown" any word that is not known.

A *listing* is a table of patients or cohorts. A *factor* is a drug or a schedule.
"""

from collections.abc import Mapping, Sequence

from poblrm.tables.reading.cells import number, squeezed
from poblrm.tables.words.arm_names import ArmNames
from poblrm.tables.words.heading_roles import guess_from_heading
from poblrm.tables.words.headings import HeadingReader
from poblrm.tables.words.meanings import IGNORE, Level, Role, role_of

_DOSE_ROLES = {"combination", "arm", "dose"}
_OUTCOME_ROLES = {"dlt", "dlts", "patients", "status"}
_ROLES_TO_OUTWEIGH_A_NUMBER = 3
"""A row with a number in it is taken for data, unless it names this many roles. A rule of thumb."""
_ROLES_THAT_SUFFICE = 4
"""A row that names this many roles is a header, even with no dose or outcome. A rule of thumb."""


class ListingHeadings:
    """What is known of a listing's headings before it is opened.

    `chosen` has the meanings that the user gave, by heading. `history` says that the listing is of
    earlier trials, which allows more meanings.
    """

    def __init__(self, names: ArmNames, chosen: Mapping[str, str], history: bool = False) -> None:
        self.names = names
        self.reader = HeadingReader(names.levels)
        self._chosen_roles = {
            squeezed(heading): role_of(meaning, names.grid, history)
            for heading, meaning in chosen.items()
        }

    def chosen_role(self, heading: str) -> Role | None:
        """Return the role that the user gave to a heading, whatever its case and spaces."""
        return self._chosen_roles.get(squeezed(heading))

    def is_header(self, headings: Sequence[str]) -> bool:
        """Return whether the headings name a dose and an outcome, or else many other roles."""
        roles = {self._role(text) for text in headings if text} - {None, IGNORE}
        has_number = any(number(text) is not None for text in headings)
        if has_number and len(roles) < _ROLES_TO_OUTWEIGH_A_NUMBER:
            return False
        has_dose = any(isinstance(role, Level) or role in _DOSE_ROLES for role in roles)
        # A table in the drug industry's ADaM format has no column of outcomes. It has a column
        # PARAMCD, which says "DLT" in the rows that hold them.
        has_outcome = bool(roles & _OUTCOME_ROLES) or "paramcd" in map(squeezed, headings)
        return (has_dose and has_outcome) or len(roles) >= _ROLES_THAT_SUFFICE

    def joins(self, upper: str, lower: str, guessed: bool) -> bool:
        """Return whether the two rows' texts are one heading. If not, the lower one stands alone.

        `guessed` says that the upper one comes from a column to the left, and may not reach here.
        """
        if self._role(f"{upper} {lower}") or not self._role(lower):
            return True
        # The lower text has a role by itself, and the two together have none. The upper one may be
        # dropped only if that changes nothing: "DLTs" under "Prior study" are not this trial's, so
        # the two are joined, and the column is not read as the DLTs.
        if self.reader.read(upper).has_idea("unknown", "unrelated"):
            return True
        return self.qualifies(upper) and not guessed

    def qualifies(self, heading: str) -> bool:
        """Return whether it changes the meaning of the headings under it, as "Control" does."""
        parts = self.reader.read(heading)
        if parts.has_idea("unknown", "unrelated", "study", "date"):
            return False
        return parts.has_idea("control", "actual", "planned", "evaluable")

    def _role(self, heading: str) -> Role | None:
        """Return the role that the user gave to a heading, or else the one that it suggests."""
        if chosen := self.chosen_role(heading):
            return chosen
        guess = guess_from_heading(self.reader.read(heading))
        return guess.role if guess else None
