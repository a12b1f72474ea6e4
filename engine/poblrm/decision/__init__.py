"""The one decision path, shared by conduct and simulation."""
