"""The base of every value in a project file, and the ways to name and describe one."""
