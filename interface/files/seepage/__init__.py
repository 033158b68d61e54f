"""Read a seepage program's pore pressures. Start with `reader.py`; `headings.py` has its words."""
