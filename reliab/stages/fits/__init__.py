"""The section ``fits``: distributions fitted to data or to a printed summary."""
