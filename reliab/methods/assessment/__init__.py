"""pf over the years, given what has been seen. ``sampling.py`` has the idea."""
