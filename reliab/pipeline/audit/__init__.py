"""Questions about stored results: where they came from, whether they hold, what changed."""
