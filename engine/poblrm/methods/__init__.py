"""The dose-finding methods: a folder for each, and one registry.

A method gives three things. Its `Design` is its values in the project file. Its `Model` estimates
the toxicities from the data. Its `Chooser` picks among the arms that the rules leave open.
"""

from .averaging import Averaged, AveragedFit
from .choosers import Band, ChoiceFigures, Chooser, band_words, limit_words
from .design import Design, Hypothetical, Parameter, Relevel
from .dose_view import DoseCurve, Proposal, Risks, Tool
from .model import (
    EXACT,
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
from .registry import COMPARATOR, METHODS, PREFERRED, AnyDesign, every_parameter
