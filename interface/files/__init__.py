"""Reading users' files and writing tables.

Start with `slope_file.py` or `sweep_file.py`. They read through `toml.py` and `text.py`, which
accept files as people really save them. `tables.py` writes CSV, Parquet and workbooks, `sheets/`
reads CSV files and workbooks as rows of cells, and `lab/` reads laboratory results.
"""
