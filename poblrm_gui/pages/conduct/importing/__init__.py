"""The dialog that imports a listing: a table of patients or cohorts, from a file or pasted."""
