"""Whole studies from Python: running them, and their tables as DataFrames."""
