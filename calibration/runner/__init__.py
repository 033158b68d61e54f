"""Run a sweep's cells on local processes or a Dask cluster, and report how far it has got.

Start with `run.py`. It makes a task (`tasks.py`) of each unfinished cell, `workers.py` has them
computed in the order that `feed.py` sets, and `collector.py` stores what comes back.
"""
