"""The window. Every module is internal."""
