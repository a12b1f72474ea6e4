"""The Conduct page."""
