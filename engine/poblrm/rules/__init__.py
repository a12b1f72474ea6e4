"""The escalation and stopping rules. Each holds its settings, its effect and its words."""
