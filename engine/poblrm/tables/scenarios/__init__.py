"""Imports and exports tables of scenarios: supposed true toxicities, one for each arm.

`scenario_file` runs these steps of an import:

1. `shapes` turns a table with a row for each combination into one with a row for each scenario.
2. `columns` finds the column of each arm, and any of names and of correct answers.
3. `summaries` takes out rows such as "Mean", which are not scenarios.
4. `values` reads the toxicities and the correct answers in each row.
"""
