"""Helpers that work the window as a user does."""
