"""Imports and exports tables of scenarios: supposed true toxicities, one for each arm.

1. `shapes` turns a table with a row for each combination into one with a row for each scenario.
2. `scenario_file` finds the column of each arm, and reads each row as a scenario.
"""
