"""The frozen, validated values that a project file holds."""
