"""The section ``systems``: components combined in a block diagram."""
