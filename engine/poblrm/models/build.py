"""The model that a design names."""

from poblrm.design.designs import Design, PoblrmDesign, PocrmDesign
from poblrm.design.project import Project
from poblrm.models.blrm2 import Blrm2
from poblrm.models.model import Model
from poblrm.models.poblrm import Poblrm
from poblrm.models.pocrm import Pocrm


def build_model(project: Project, design: Design) -> Model:
    if isinstance(design, PoblrmDesign):
        return Poblrm(project, design)
    if isinstance(design, PocrmDesign):
        return Pocrm(project, design)
    return Blrm2(project, design)
