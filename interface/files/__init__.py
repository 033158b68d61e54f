"""Reading and writing users' files.

Start with `slope_file.py` or `sweep_file.py`. They read through `toml.py` and `text.py`, which
accept files as people really save them. `slope_writer.py` writes a slope file, `tables.py` CSV,
Parquet and workbooks, and `vtk.py` a mechanism.

`sheets/` reads CSV files and workbooks as rows of cells, for `lab/` (laboratory results),
`seepage/` (pore pressures) and `hazard_file.py`. `importing.py` reads other programs' `models/`.
"""
