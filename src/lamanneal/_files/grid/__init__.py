"""Lists and tables are rows of cells.

Cells are set off by commas, semicolons, tabs or `|`, or in the plainer formats by spaces. Title
rows and empty rows are skipped. The decimal mark is found from the numbers; if all are like
`1,250`, which may be either, give `--decimal`. Names that differ only in case or spacing stay two
vertices, with a note.

Names stay text in every output. In a text file, one that starts with `=`, `+`, `-` or `@` gets a
`'` in front, so that a spreadsheet does not run it. The summary counts such cells.
"""
