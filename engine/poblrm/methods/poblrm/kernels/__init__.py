"""The POBLRM's compiled code: the logistic fit, and the sums over its posterior."""
