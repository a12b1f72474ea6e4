"""A design in the sentences of a protocol. Each must say what the decision path does."""
