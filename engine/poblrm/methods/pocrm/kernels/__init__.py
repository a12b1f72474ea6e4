"""The POCRM's compiled code: the sums over its posterior."""
