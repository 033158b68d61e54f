"""The folder in which a sweep's factors are stored, so that a run can be stopped and resumed.

Start with `store.py` for the format, and `rows.py` for how a row is identified. `reading.py` reads
a folder, and `folder.py` writes one. Folders from earlier releases must still open and resume, so
column names, keys, digests and file names may not change.
"""
