"""The 2BLRM's compiled code: its table of toxicities, and sequential sampling from it."""
