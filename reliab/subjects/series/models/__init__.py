"""The models that read a record in time."""
