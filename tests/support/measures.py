"""A made-up operating characteristic, to show that defining a measure once is enough."""

from poblrm import measures


def add_made_up_measure(monkeypatch, **changes):
    """Put the measure at the end of the table until the test ends, and return it."""
    measure = measures.Measure(
        key="fullest_arm",
        title="Patients at the fullest arm",
        heading="Fullest arm",
        axis="Patients in a trial",
        explanation="The mean number of patients at the arm that is given most.",
        unit=measures.Unit.PATIENTS,
        read=lambda scenario: max(scenario.treatment.patients) if scenario.treatment else None,
        **changes,
    )
    monkeypatch.setattr(measures, "MEASURES", (*measures.MEASURES, measure))
    return measure
