"""The trial's log: writing it, checking it, and putting it into words."""
