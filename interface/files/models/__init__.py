"""Other programs' models, read into the plain tables of a slope file.

Start with `reader.py`. Each format's reader fills in a `Draft`, and tells it of whatever it leaves
out, guesses or mends. A key that a reader does not know counts as left out.
"""
