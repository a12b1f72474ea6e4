"""A trial under way and its recommendation."""
