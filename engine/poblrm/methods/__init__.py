"""The dose-finding methods: a folder each, and one registry."""

from .averaging import Averaged, AveragedFit
from .design import Aim, Design, Hypothetical, Parameter, Relevel
from .dose_view import DoseCurve, Proposal, Risks, Tool
from .model import Fit, Model, PseudoPrior, Racing, Screening, Tails, credible_limits
from .model import ordering_probabilities
from .prior_view import PriorView
from .registry import AnyDesign, COMPARATOR, METHODS, every_parameter
