"""What calibration may vary in a BLRM whose prior holds no evidence."""

from poblrm.methods.design import Parameter

_MOST_DRUGS = 3
_OF_A_DRUG = (
    (
        "mean",
        0,
        "mean log alpha",
        "The log odds of a DLT at the reference dose.",
        (-4.0, -3.0, -2.0, -1.0, 0.0),
    ),
    ("sd", 0, "sd log alpha", "The doubt about those log odds.", (0.5, 1.0, 2.0)),
    ("mean", 1, "mean log beta", "The log of the slope in log dose.", (-1.0, 0.0, 1.0)),
    ("sd", 1, "sd log beta", "The doubt about the log slope.", (0.25, 0.5, 1.0)),
)


def drug_parameters(drugs: int = _MOST_DRUGS) -> dict[str, Parameter]:
    return {
        f"drug{drug + 1}_{name.replace(' log ', '_')}": Parameter(
            ("drugs", drug, "prior", 0, field, at), f"{drug + 1}: {name}", meaning, grid
        )
        for drug in range(drugs)
        for field, at, name, meaning, grid in _OF_A_DRUG
    }
