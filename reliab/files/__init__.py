"""Everything that is read from or written to disk: inputs, artefacts and their records."""
