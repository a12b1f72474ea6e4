"""The model that a design names."""

from poblrm.methods.blrm2.model import Blrm2
from poblrm.methods.design import Design, PoblrmDesign, PocrmDesign
from poblrm.methods.model import Model
from poblrm.methods.poblrm.model import Poblrm
from poblrm.methods.pocrm.model import Pocrm
from poblrm.project.project import Project


def build_model(project: Project, design: Design) -> Model:
    if isinstance(design, PoblrmDesign):
        return Poblrm(project, design)
    if isinstance(design, PocrmDesign):
        return Pocrm(project, design)
    return Blrm2(project, design)
