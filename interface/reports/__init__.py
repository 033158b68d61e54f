"""Self-contained HTML pages, to print and put in a calculation package.

Start with `page.py`. `check.py`, `reliability.py`, `collapse.py` and `calibration.py` each describe
one kind of result with the plain parts of `parts.py`, and the template `page.html` lays those out.
`words.py` has the phrases that the commands print too.
"""
