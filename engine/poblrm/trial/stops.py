"""The ways in which a trial ends. The values are written to files and to JSON output."""

from enum import StrEnum


class Stop(StrEnum):
    """The reason why a trial ends."""

    SAMPLE_SIZE = "sample-size"
    """The planned number of patients has been treated."""
    ENOUGH_AT_ARM = "stop-at-patients"
    """An arm has as many patients as the design asks for, so the trial ends early."""
    LOWEST_TOO_TOXIC = "stop-lowest"
    """Even the lowest combination is too toxic."""
    NONE_ADMISSIBLE = "none-admissible"
    """The safety rules have closed every combination."""
    MTD_DECLARED = "mtd-declared"
    """A combination meets the design's conditions for the maximum tolerated dose (MTD)."""
    NO_MTD = "no-mtd"
    """The planned size is reached, and those conditions are not met."""

    @property
    def for_toxicity(self) -> bool:
        """Whether the trial ends because its combinations are too toxic."""
        return self in (Stop.LOWEST_TOO_TOXIC, Stop.NONE_ADMISSIBLE)

    @property
    def label(self) -> str:
        """The reason as a heading in a table."""
        return _LABELS[self]


_LABELS = {
    Stop.SAMPLE_SIZE: "Planned size reached",
    Stop.ENOUGH_AT_ARM: "Enough patients at one arm",
    Stop.LOWEST_TOO_TOXIC: "Lowest combination too toxic",
    Stop.NONE_ADMISSIBLE: "No admissible combination",
    Stop.MTD_DECLARED: "MTD declared",
    Stop.NO_MTD: "Planned size reached with no MTD",
}
