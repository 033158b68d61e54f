"""Figures of results: a module for each kind of result.

Start with `figures.py`, which chooses the figures for a result, and `style.py`, which they all
share. Each is drawn on its own Figure, so no window opens and no global backend is touched.
"""
