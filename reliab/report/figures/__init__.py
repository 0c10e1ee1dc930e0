"""The figures of each section, which are chosen from the results without any configuration."""
