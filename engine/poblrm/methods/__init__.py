"""The dose-finding methods: a folder each, and one registry."""

from .averaging import Averaged, AveragedFit
from .design import Aim, Design, Hypothetical, Parameter, Relevel
from .dose_view import DoseCurve, Proposal, Risks, Tool
from .model import (
    Fit,
    Model,
    PseudoPrior,
    Screening,
    SequentialFit,
    Tails,
    credible_limits,
    ordering_probabilities,
)
from .prior_view import PriorView
from .registry import COMPARATOR, METHODS, AnyDesign, every_parameter
