"""The ways in which a trial ends. The values are written to files and to JSON output.

An *arm* is a dose combination or the control. A rule *closes* a combination to bar it from the next
cohort, and one that no rule closes is *admissible*.
"""

from enum import StrEnum


class Stop(StrEnum):
    """The reason why a trial ends."""

    SAMPLE_SIZE = "sample-size"
    """The planned number of patients has been treated, and an arm is selected.

    This is how a design ends at its planned size, unless `MTD_DECLARED` or `NO_MTD` applies, or it
    stops there for toxicity.
    """
    ENOUGH_AT_ARM = "stop-at-patients"
    """The chosen arm has as many patients as a rule asks for, so it is selected early."""
    LOWEST_TOO_TOXIC = "stop-lowest"
    """A rule finds even the lowest combination too toxic, and stops the trial outright."""
    NONE_ADMISSIBLE = "none-admissible"
    """The safety rules have closed every combination."""
    MTD_DECLARED = "mtd-declared"
    """A combination meets the design's conditions for the maximum tolerated dose (MTD).

    Only the rule `declare` sets such conditions. It belongs to the Bayesian logistic regression
    model (BLRM) on real doses.
    """
    NO_MTD = "no-mtd"
    """The planned size is reached without those conditions being met, so nothing is selected.

    This takes the place of `SAMPLE_SIZE` in a design with the rule `declare`, unless that rule's
    setting `or_select` tells it to select a combination all the same.
    """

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
