"""One table out of a long paged printout: its lines, its rows, and their columns."""
