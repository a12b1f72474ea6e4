"""The `poblrm` command."""
