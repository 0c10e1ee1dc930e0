"""Binding the names in a study to an entry's cases, with their units and periods."""
