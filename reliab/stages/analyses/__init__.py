"""The section ``analyses``: a limit state, solved for each case."""
