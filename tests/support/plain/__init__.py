"""Slow, plain implementations that share no code with the engine, to check it against."""
