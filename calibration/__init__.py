"""Resistance factors: one cell, a sweep and its Parquet store."""
