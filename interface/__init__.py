"""Slope reliability and LRFD resistance factors."""
