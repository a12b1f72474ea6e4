"""The Help menu: the manual, the self-check and the licences."""
