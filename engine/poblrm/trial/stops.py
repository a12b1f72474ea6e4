"""The ways in which a trial ends. The values are written to files and to JSON output."""

from enum import StrEnum


class Stop(StrEnum):
    SAMPLE_SIZE = "sample-size"
    ENOUGH_AT_ARM = "stop-at-patients"
    LOWEST_TOO_TOXIC = "stop-lowest"
    NONE_ADMISSIBLE = "none-admissible"
    MTD_DECLARED = "mtd-declared"
    NO_MTD = "no-mtd"

    @property
    def for_toxicity(self) -> bool:
        return self in (Stop.LOWEST_TOO_TOXIC, Stop.NONE_ADMISSIBLE)

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {
    Stop.SAMPLE_SIZE: "Planned size reached",
    Stop.ENOUGH_AT_ARM: "Enough patients at one arm",
    Stop.LOWEST_TOO_TOXIC: "Lowest combination too toxic",
    Stop.NONE_ADMISSIBLE: "No admissible combination",
    Stop.MTD_DECLARED: "MTD declared",
    Stop.NO_MTD: "Planned size reached with no MTD",
}
