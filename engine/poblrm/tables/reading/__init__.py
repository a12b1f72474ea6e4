"""From a CSV file, an XLSX workbook or pasted text to rows of cells under a header.

Nothing here knows of trials. `sources.read_table` runs these steps:

1. `code_pages` decodes a text file, and `delimited` splits it into rows. `workbook` does the same
   for each sheet of a workbook.
2. `headers` finds the header, which may stand under a title and may take two rows.
3. `table` holds the result, and gathers the problems that later steps find in it.

`cells` and `dates` parse single values. `choices` holds the questions that only the user can
answer, such as which sheet is meant.
"""
