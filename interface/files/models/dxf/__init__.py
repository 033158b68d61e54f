"""Drawings, read through ezdxf. Start with `model.py`."""
