"""The traffic models: for each its keys and its ``run``, and what they share."""
