"""One pure function for each section of a study: (entry, context) -> tables."""
