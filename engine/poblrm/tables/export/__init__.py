"""Writes tables to CSV and XLSX files.

1. `results_file` lays out a simulation's results as named tables.
2. `writing` saves any named tables, so that no spreadsheet takes their text for a formula.
"""
