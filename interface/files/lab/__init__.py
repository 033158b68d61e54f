"""Read laboratory results from CSV files, workbooks and AGS4, as laboratories write them.

Start with `reader.py`. A CSV file or a workbook becomes `sheets`, in which `tables` are found;
their `columns` are told by their `headings`, and their `rows` are read. An AGS4 file goes through
`ags`. Either way each value goes into the `ledger`, which also counts all that was left out or
assumed. `layers.py` writes the statistics as part of a slope file.
"""
