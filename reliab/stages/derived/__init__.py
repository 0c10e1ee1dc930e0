"""The section ``derived``: the ``table`` model, which every kind of study uses."""
