"""Read laboratory results from CSV files, workbooks and AGS files, as laboratories write them.

Start with `reader.py`. On the sheets of a CSV file or a workbook, `tables` are found; their
`columns` are told by their `headings`, and their `rows` are read. An AGS file goes through `ags`.
Both learn the AGS fields from the `dictionary`. Either way each value goes into the `ledger`,
which also counts all that was left out or assumed. `layers.py` writes the statistics as part of a
slope file.
"""
