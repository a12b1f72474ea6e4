"""The dose-finding methods: a folder each, and one registry."""
