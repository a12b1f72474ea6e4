"""The one list of methods. The first is the default."""

from typing import Annotated

from pydantic import BeforeValidator, SerializeAsAny

from poblrm.methods.blrm.design import BlrmDesign
from poblrm.methods.blrm2.design import Blrm2Design
from poblrm.methods.boin.design import BoinDesign
from poblrm.methods.design import Design, Parameter
from poblrm.methods.poblrm.design import PoblrmDesign
from poblrm.methods.pocrm.design import PocrmDesign

METHODS: dict[str, type[Design]] = {
    "poblrm": PoblrmDesign,
    "pocrm": PocrmDesign,
    "blrm2": Blrm2Design,
    "blrm": BlrmDesign,
    "boin": BoinDesign,
}
COMPARATOR: type[Design] = BoinDesign
"""What reviewers ask to see a design beside. Its starter needs no tuning."""


def every_parameter() -> dict[str, Parameter]:
    """Stored searches list their values in this order, so a new method goes last."""
    return {key: each for method in METHODS.values() for key, each in method.tunable.items()}


def _of_its_method(data: object) -> Design:
    if isinstance(data, Design):
        return data
    if not (isinstance(data, dict) and (method := METHODS.get(str(data.get("model"))))):
        *others, last = (f'"{key}"' for key in METHODS)
        raise ValueError(f'needs a "model" of {", ".join(others)} or {last}')
    return method.model_validate(data)


AnyDesign = SerializeAsAny[Annotated[Design, BeforeValidator(_of_its_method)]]
