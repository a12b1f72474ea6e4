"""The one list of methods, and the reading of a design as the method that it names.

A *method* is a family of designs, such as BOIN, and is a subclass of `Design`. Its *tunable*
parameters are those that a search for a better prior may vary.
"""

from typing import Annotated

from pydantic import BeforeValidator, SerializeAsAny

from poblrm.methods.blrm.design import BlrmDesign
from poblrm.methods.blrm2.design import Blrm2Design
from poblrm.methods.boin.design import BoinDesign
from poblrm.methods.design import Design, Parameter
from poblrm.methods.poblrm.design import PoblrmDesign
from poblrm.methods.poblrm_all.design import AllOrderingsDesign
from poblrm.methods.pocrm.design import PocrmDesign

METHODS: dict[str, type[Design]] = {
    "poblrm": PoblrmDesign,
    "pocrm": PocrmDesign,
    "blrm2": Blrm2Design,
    "blrm": BlrmDesign,
    "boin": BoinDesign,
    "poblrm-all": AllOrderingsDesign,
}
"""Each method's class, by the value of "model" in a project file. Scripts default to the first."""
PREFERRED: type[Design] = AllOrderingsDesign
"""The method that the window puts first, for the trials that it suits."""
COMPARATOR: type[Design] = BoinDesign
"""The method that reviewers ask to see a design beside. Its default design needs no tuning."""


def every_parameter() -> dict[str, Parameter]:
    """Return every method's tunable parameters, by key.

    Stored searches list their values in this order, so a new method must go last. Where it shares
    a key with an earlier method, its own keys are placed so that they stay in their order. For
    example, a method with the keys (x, b, y) turns the list (a, b) into (a, x, b, y).
    """
    parameters: dict[str, Parameter] = {}
    keys: list[str] = []
    for method in METHODS.values():
        place = len(keys)
        for key, parameter in reversed(list(method.tunable.items())):
            if key in parameters:
                place = keys.index(key)
            else:
                parameters[key] = parameter
                keys.insert(place, key)
    return {key: parameters[key] for key in keys}


def _of_its_method(data: object) -> Design:
    """Validate a design from a file by the class of the method that it names."""
    if isinstance(data, Design):
        return data
    method = METHODS.get(str(data.get("model"))) if isinstance(data, dict) else None
    if method is None:
        *others, last = (f'"{key}"' for key in METHODS)
        raise ValueError(f'needs a "model" of {", ".join(others)} or {last}')
    return method.model_validate(data)


AnyDesign = SerializeAsAny[Annotated[Design, BeforeValidator(_of_its_method)]]
"""The type of a field that holds a design of any method, and saves all of its values."""
