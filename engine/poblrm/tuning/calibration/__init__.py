"""Searches for an operational prior, and their validation."""
