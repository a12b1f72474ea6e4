"""Compiled code that the methods share."""
