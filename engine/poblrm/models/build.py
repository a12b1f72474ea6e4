"""The model that a design names."""

from poblrm.design.designs import Design, PoblrmDesign, PocrmDesign
from poblrm.design.project import Project
from poblrm.errors import InputError
from poblrm.models.model import Model
from poblrm.models.poblrm import Poblrm
from poblrm.models.pocrm import Pocrm


def build_model(project: Project, design: Design) -> Model:
    if isinstance(design, PoblrmDesign):
        return Poblrm(project, design)
    if isinstance(design, PocrmDesign):
        return Pocrm(project, design)
    raise InputError(f'the design "{design.name}" is a 2BLRM, which this release cannot run')
