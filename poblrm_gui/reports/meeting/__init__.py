"""The report for a dose-escalation meeting. `report` puts its sections together."""
