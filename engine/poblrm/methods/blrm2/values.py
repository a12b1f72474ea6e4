"""The parts of the 2BLRM's prior, as a project file holds them.

An agent alone has the odds of a DLT ``exp(theta1 + theta2 * d)``, where d is a standardised dose
that comes from its skeleton. The parameter zeta is the interaction of the two agents.

The 2BLRM is the two-dimensional Bayesian logistic regression model, and a DLT is a dose-limiting
toxicity.
"""

from poblrm.methods import priors
from poblrm.methods.skeleton import Skeleton
from poblrm.values import Value


class Agent(Value):
    """One of the two drugs.

    Attributes
    ----------
    skeleton : Skeleton
        The prior toxicity of each of its levels, when it is given alone.
    prior : NormalPrior
        theta1 ~ N(mu1, sigma1 ** 2) and log theta2 ~ N(mu2, sigma2 ** 2).
    """

    skeleton: Skeleton
    prior: priors.NormalPrior


class InteractionPrior(Value):
    """The prior zeta ~ N(mu, sigma ** 2). At zeta = 0 the agents act independently."""

    mu: priors.Mu
    sigma: priors.Sigma
