"""Example slope and sweep files."""
