"""Edits that keep a project whole, and the project that a user starts from."""
