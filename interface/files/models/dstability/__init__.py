"""D-Stability: a zip of JSON files that name each other by Id. Start with `model.py`."""
